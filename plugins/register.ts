// `node --import adgen/register`. From Node 22.15 the CommonJS hook sees ES modules as well.
import Module from "node:module";
import type MainThread from "./hook/main-thread.cjs";

const require = Module.createRequire(import.meta.url);
require("./register.cjs");
if (!("registerHooks" in Module)) {
  const { port1, port2 } = new MessageChannel();
  (require("./hook/main-thread.cjs") as typeof MainThread).listenTo(port1);
  Module.register("./hook/loader.js", import.meta.url, { data: port2, transferList: [port2] });
}
