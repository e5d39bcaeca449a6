//! `particles.tsl`, written directly.

#[derive(Clone, Copy)]
struct Vector {
    x: f64,
    y: f64,
}

impl Vector {
    fn plus(self, other: Vector, factor: f64) -> Vector {
        Vector {
            x: self.x + other.x * factor,
            y: self.y + other.y * factor,
        }
    }
}

struct Particle {
    place: Vector,
    speed: Vector,
}

impl Particle {
    fn step(&mut self, pull: Vector, time: f64) {
        self.speed = self.speed.plus(pull, time);
        self.place = self.place.plus(self.speed, time);
        if self.place.y < 0.0 {
            self.speed.y = -self.speed.y;
        }
    }
}

fn main() {
    let particle = |i: i32| Particle {
        place: Vector {
            x: 0.0,
            y: 1.0 + f64::from(i % 17),
        },
        speed: Vector {
            x: f64::from(i) / 100.0,
            y: 0.0,
        },
    };
    let mut particles: Vec<Particle> = (0..2000).map(particle).collect();
    let mut high = 0;
    for _ in 0..60_000 {
        for particle in &mut particles {
            particle.step(Vector { x: 0.0, y: -9.81 }, 0.001);
        }
        high += particles
            .iter()
            .filter(|particle| particle.place.y > 8.0)
            .count();
    }
    println!("{high}");
}
