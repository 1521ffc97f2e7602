import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import tseslint from "typescript-eslint";

export default defineConfig(
  globalIgnores(["dist", "bench/output", "test/released/stored", "**/*.ad.{ts,mts,cts}"]),
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: { console: "readonly", process: "readonly" } },
    rules: { "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }] },
  },
  {
    files: ["{cli,plugins,transforms,src}/**/*.{ts,cts}"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/explicit-module-boundary-types": "error",
    },
  },
  {
    files: ["{cli,plugins,transforms,src}/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { "@typescript-eslint/no-floating-promises": "error" },
  },
  {
    files: ["**/*.cts"],
    rules: {
      "@typescript-eslint/no-namespace": "off",
      "@typescript-eslint/no-require-imports": "off",
    },
  },
  {
    // Inputs for the compiler, which must cope with legal code of any style.
    files: ["fixtures/**"],
    rules: {
      // A function may be used by a tag alone.
      "@typescript-eslint/no-unused-vars": "off",
      "no-fallthrough": "off",
      "no-useless-assignment": "off",
      "no-var": "off",
      "prefer-const": "off",
    },
  },
);
