//! `folders.tsl`, written directly: the folders are in one vector, and name each other by position.

struct Folder {
    name: String,
    parent: Option<usize>,
    children: Vec<usize>,
    bytes: usize,
}

fn add_file(folders: &mut [Folder], folder: usize, bytes: usize) {
    let mut current = Some(folder);
    while let Some(folder) = current {
        folders[folder].bytes += bytes;
        current = folders[folder].parent;
    }
}

fn path_of(folders: &[Folder], folder: &Folder) -> String {
    match folder.parent {
        None => folder.name.clone(),
        Some(parent) => path_of(folders, &folders[parent]) + "/" + &folder.name,
    }
}

fn fullest<'a>(folders: &'a [Folder], folder: &'a Folder) -> &'a Folder {
    let children = folder.children.iter().map(|&child| &folders[child]);
    let best = children.reduce(|best, child| {
        if child.bytes > best.bytes {
            child
        } else {
            best
        }
    });
    best.map_or(folder, |best| fullest(folders, best))
}

fn main() {
    let mut state = 7;
    let mut roll = |sides: usize| {
        state = state * 48271 % 2_147_483_647;
        state % sides
    };
    let mut score = 0;
    for _ in 0..2500 {
        let mut folders = vec![Folder {
            name: "root".to_owned(),
            parent: None,
            children: Vec::new(),
            bytes: 0,
        }];
        for i in 1..600 {
            let parent = roll(i);
            folders.push(Folder {
                name: format!("folder {i}"),
                parent: Some(parent),
                children: Vec::new(),
                bytes: 0,
            });
            folders[parent].children.push(i);
        }
        for _ in 0..1500 {
            add_file(&mut folders, roll(600), roll(9000));
        }
        let found = fullest(&folders, &folders[0]);
        score += path_of(&folders, found).chars().count() + found.bytes;
    }
    println!("{score}");
}
