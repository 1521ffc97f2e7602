// `"preset": "adgen"`. Jest has a module system of its own, which the hook does not reach.
export = {
  globalSetup: require.resolve("./jest/setup.cjs"),
  resolver: require.resolve("./jest/resolver.cjs"),
};
