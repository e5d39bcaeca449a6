import js from "@eslint/js";

// The type checker finds undefined names, and knows which ones a browser and Node provide.
export default [js.configs.recommended, { rules: { "no-undef": "off" } }];
