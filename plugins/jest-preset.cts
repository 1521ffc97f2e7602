// `"preset": "adgen"`. Jest has a module system of its own, which the hook does not reach.
const globalSetup: string = require.resolve("./jest/setup.cjs");
const resolver: string = require.resolve("./jest/resolver.cjs");

export = { globalSetup, resolver };
