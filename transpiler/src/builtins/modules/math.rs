//! The module `math`.

declare! { math
    functions {
        /// A circle's circumference over its diameter.
        Pi: Constant("math") "PI"() -> Float => Constant("std::f64::consts::PI"), effects: &[NeverFaults];
        /// The base of natural logarithms.
        Euler: Constant("math") "E"() -> Float => Constant("std::f64::consts::E"), effects: &[NeverFaults];
        /// The number without its sign.
        AbsInt: Module("math") "abs"(x: Read Int) -> Int
            => Method("wrapping_abs"), effects: &[NeverFaults], typing: Typing::Absolute;
        /// The same for a float.
        AbsFloat: Module("math") "abs"(x: Read Float) -> Float
            => Method("abs"), effects: &[NeverFaults], typing: Typing::Absolute;
        /// The least of the numbers.
        MinInt: Module("math") "min"(first: Read Int, others: Read Int { given: Rest }) -> Int
            => Method("min"), effects: &[NeverFaults], typing: Typing::Extreme;
        /// The same, if any of them is a float.
        MinFloat: Module("math") "min"(first: Read Float, others: Read Float { given: Rest }) -> Float
            => Method("min"), effects: &[NeverFaults], typing: Typing::Extreme;
        /// The greatest of the numbers.
        MaxInt: Module("math") "max"(first: Read Int, others: Read Int { given: Rest }) -> Int
            => Method("max"), effects: &[NeverFaults], typing: Typing::Extreme;
        /// The same, if any of them is a float.
        MaxFloat: Module("math") "max"(first: Read Float, others: Read Float { given: Rest }) -> Float
            => Method("max"), effects: &[NeverFaults], typing: Typing::Extreme;
        /// Rounds down.
        Floor: Module("math") "floor"(x: Read Float) -> Int => Function("math::floor"), typing: Typing::Rounding;
        /// Rounds up.
        Ceil: Module("math") "ceil"(x: Read Float) -> Int => Function("math::ceil"), typing: Typing::Rounding;
        /// The nearest integer. A half goes away from zero.
        Round: Module("math") "round"(x: Read Float) -> Int => Function("math::round"), typing: Typing::Rounding;
        /// The square root.
        Sqrt: Module("math") "sqrt"(x: Read Float) -> Float => Method("sqrt"), effects: &[NeverFaults];
        /// `base` to the power of `exponent`.
        Pow: Module("math") "pow"(base: Read Float, exponent: Read Float) -> Float
            => Method("powf"), effects: &[NeverFaults];
        /// The sine.
        Sin: Module("math") "sin"(radians: Read Float) -> Float => Method("sin"), effects: &[NeverFaults];
        /// The cosine.
        Cos: Module("math") "cos"(radians: Read Float) -> Float => Method("cos"), effects: &[NeverFaults];
        /// The tangent.
        Tan: Module("math") "tan"(radians: Read Float) -> Float => Method("tan"), effects: &[NeverFaults];
        /// The natural logarithm.
        Log: Module("math") "log"(x: Read Float) -> Float => Method("ln"), effects: &[NeverFaults];
        /// The logarithm to base 10.
        Log10: Module("math") "log10"(x: Read Float) -> Float => Method("log10"), effects: &[NeverFaults];
        /// `E` to the power of `x`.
        Exp: Module("math") "exp"(x: Read Float) -> Float => Method("exp"), effects: &[NeverFaults];
        /// The angle of the point, in radians.
        Atan2: Module("math") "atan2"(y: Read Float, x: Read Float) -> Float
            => Method("atan2"), effects: &[NeverFaults];
        /// A float from 0 to below 1. Not for secrets.
        Random: Module("math") "random"() -> Float
            => Function("random::float"), effects: &[World], features: &["random"];
        /// An integer from `low` to below `high`. Not for secrets.
        RandomInt: Module("math") "randomInt"(low: Read Int, high: Read Int) -> Int
            => Function("random::integer"), effects: &[World], features: &["random"];
    }
}
