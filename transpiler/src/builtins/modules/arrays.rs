//! The methods of arrays, their slices, and what later stages write for them.

declare! { arrays
    functions {
        /// The number of elements.
        Length: Method "length"(items: Read Array(&T)) -> Int => Rule(Rule::Length), effects: &[NeverFaults];
        /// Adds a last element.
        Push: Method "push"(items: Change Array(&T), item: Keep T) -> Null => Rule(Rule::Push);
        /// Takes the last element off and gives it.
        Pop: Method "pop"(items: Change Array(&T)) -> T
            => Extension("pop_last"), effects: &[Shrinks], typing: Typing::Pop;
        /// Adds an element at this position. One outside the array is a fault.
        Insert: Method "insert"(items: Change Array(&T), index: Read Int, item: Keep T) -> Null
            => Extension("insert_at");
        /// Removes the element at this position. One outside the array is a fault.
        Remove: Method "remove"(items: Change Array(&T), index: Read Int) -> Null
            => Extension("remove_at"), effects: &[Shrinks];
        /// Whether an element equals `item`.
        Contains: Method "contains"(items: Read Array(&T), item: Refer T) -> Bool
            => Extension("includes"), typing: Typing::Search;
        /// The first position of `item`.
        IndexOf: Method "indexOf"(items: Read Array(&T) { needs: Some(Need::Show) }, item: Refer T) -> Fallible(&Int)
            => Extension("index_of"), typing: Typing::Search;
        /// The printed elements as one string.
        Join: Method "join"(items: Read Array(&T) { needs: Some(Need::Show) }, separator: Read Str) -> Str
            => Rule(Rule::Join);
        // In the IR its elements have an order of their own; enums go through `SortBy` on their value.
        /// Sorts the array itself. Equal elements keep their order.
        Sort: Method "sort"(items: Change Array(&T)) -> Null
            => Extension("sort_values"), effects: &[Costly], typing: Typing::Sort;
        /// As `sort`, by what `key` gives for each element. A key may be an array of keys.
        SortBy: Method "sortBy"(items: Change Array(&T), key: Call Function(&[T], &SortKey)) -> Null
            => Extension("sort_on"), typing: Typing::Sort;
        /// Reverses the array itself.
        Reverse: Method "reverse"(items: Change Array(&T)) -> Null => Rule(Rule::Reverse);
        // In the IR its elements are all integers or all floats.
        /// The total of numbers.
        Sum: Method "sum"(items: Read Array(&T)) -> T => Rule(Rule::Fold(Fold::Sum)), typing: Typing::Sum;
        /// A new array of what `change` gives for each element.
        MapEach: Method "map"(items: Read Array(&T), change: Call Function(&[T], &U)) -> Array(&U)
            => Rule(Rule::Stream(Stage::Map)), as_loop: Some(Loop::Map);
        /// A new array of the elements that pass.
        Filter: Method "filter"(items: Read Array(&T), test: Call Function(&[T], &Truth)) -> Array(&T)
            => Rule(Rule::Stream(Stage::Filter)), as_loop: Some(Loop::Filter);
        /// The first element that passes.
        Find: Method "find"(items: Read Array(&T), test: Call Function(&[T], &Truth)) -> Optional(&T)
            => Rule(Rule::Fold(Fold::Find)), as_loop: Some(Loop::Find);
        /// Whether some element passes.
        AnyOf: Method "any"(items: Read Array(&T), test: Call Function(&[T], &Truth)) -> Bool
            => Rule(Rule::Fold(Fold::Any)), as_loop: Some(Loop::Until(true));
        /// Whether every element passes.
        AllOf: Method "all"(items: Read Array(&T), test: Call Function(&[T], &Truth)) -> Bool
            => Rule(Rule::Fold(Fold::All)), as_loop: Some(Loop::Until(false));
        /// Folds the elements with `step(total, element)`.
        Reduce: Method "reduce"(items: Read Array(&T), start: Keep U, step: Call Function(&[U, T], &U)) -> U
            => Rule(Rule::Fold(Fold::Reduce)), typing: Typing::Reduce, as_loop: Some(Loop::Reduce);
        // The ownership pass always writes its loop.
        /// Calls `visit` with each element.
        Each: Method "each"(items: Read Array(&T), visit: Call Function(&[T], &Null)) -> Null
            => Replaced, as_loop: Some(Loop::Each);

        /// `items.pop()`, where null is expected.
        PopOrNull: Internal "pop"(items: Change Array(&T)) -> Optional(&T)
            => Rule(Rule::PopOrNull), effects: &[Shrinks];
        /// `items[start..end]`
        Slice: Internal "[..]"(items: Read Array(&T), start: Read Int, end: Read Int) -> Array(&T) => Rule(Rule::Slice);
        /// `items[start..=end]`
        SliceInclusive: Internal "[..=]"(items: Read Array(&T), start: Read Int, end: Read Int) -> Array(&T)
            => Rule(Rule::Slice);
        /// `first + second`
        Concat: Internal "+"(first: Read Array(&T), second: Read Array(&T)) -> Array(&T) => Rule(Rule::Concat);
        /// The index as a `Type::Position`; a fault if the array lacks it.
        Locate: Internal "[]"(items: Read Array(&T), index: Read Int) -> Inferred => Extension("locate");
        /// Whether the array has this index.
        HasIndex: Internal "[]"(items: Read Array(&T), index: Read Int) -> Bool
            => Extension("has_index"), effects: &[NeverFaults];
        /// Exchanges two elements.
        Swap: Internal "swap"(items: Change Array(&T), first: Read Int, second: Read Int) -> Null
            => Extension("swap_at");
        /// The `Error` of a search that found nothing.
        NotFound: Internal "indexOf"(item: Refer Any { needs: Some(Need::Show) }) -> Library(Error)
            => Function("Error::not_found");
    }
}
