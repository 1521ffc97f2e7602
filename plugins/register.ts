// `node --import adgen/register`. From Node 22.15 the CommonJS hook sees ES modules as well.
import Module from "node:module";

Module.createRequire(import.meta.url)("./register.cjs");
if (!("registerHooks" in Module)) Module.register("./hook/loader.js", import.meta.url);
