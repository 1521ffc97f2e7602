// The library for CommonJS. Node can require the ES module; TypeScript's `node16` mode cannot.
import type * as Library from "./index.js" with { "resolution-mode": "import" };

namespace adgen {
  export type CompileResult = Library.CompileResult;
  export type GenerateResult = Library.GenerateResult;
  export type Mode = Library.Mode;
  export type Options = Library.Options;
  export type Problem = Library.Problem;
}

const adgen = require("./index.js") as typeof Library;

export = adgen;
