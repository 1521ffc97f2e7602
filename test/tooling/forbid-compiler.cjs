// Preloaded by tests to make loading the compiler an error.
const { prototype } = process.getBuiltinModule("node:module");
const { load } = prototype;

prototype.load = function (file) {
  if (file.includes("ts-morph")) throw new Error("The compiler was loaded.");
  load.call(this, file);
};
