// Next's default bundler, Turbopack, takes no plugins. It does run loaders.
import { fileURLToPath } from "node:url";
import { OUTPUT } from "../src/files/paths.js";
import webpackPlugin from "./webpack.js";
import { generatePackage } from "./whole-package.js";

/** The part of Next's configuration that is added to. */
interface Bundlers {
  turbopack?: { rules?: object };
  webpack?: ((config: { plugins: unknown[] }, context: unknown) => unknown) | null;
}

type ByPhase<Config> = (phase: string, context: never) => Config | Promise<Config>;

const SCRIPTS = "*.{ts,tsx,mts,cts,js,jsx,mjs,cjs}";
const IMPORT_OF_OUTPUT = /\.ad(?:\.[cm]?[jt]s)?["']/;

const RULE = {
  condition: {
    all: [{ not: "foreign" }, { any: [{ path: OUTPUT }, { content: IMPORT_OF_OUTPUT }] }],
  },
  loaders: [fileURLToPath(new URL("next/loader.cjs", import.meta.url))],
};

/** Keeps imported `.ad` modules fresh under Next, with Turbopack or webpack. */
export default function withAdgen<Config extends object>(
  given?: Config | ByPhase<Config>,
): (phase: string, context: never) => Promise<Config> {
  return async (phase, context) => {
    const config = ((typeof given === "function" ? await given(phase, context) : given) ??
      {}) as Config & Bundlers;
    if (phase === "phase-production-server") return config;
    // The type check reads files that the bundler does not. Errors are left to the loader.
    await generatePackage(process.cwd());
    const rules: Record<string, unknown> = { ...config.turbopack?.rules };
    rules[SCRIPTS] = [RULE, rules[SCRIPTS] ?? []].flat();
    const webpack: Bundlers["webpack"] = (options, context) => {
      options.plugins.push(webpackPlugin());
      return config.webpack ? config.webpack(options, context) : options;
    };
    return { ...config, turbopack: { ...config.turbopack, rules }, webpack };
  };
}
