import type * as Plugin from "./esbuild.js" with { "resolution-mode": "import" };

const adgen: typeof Plugin.default = (require("./esbuild.js") as typeof Plugin).default;

export = Object.assign(adgen, { default: adgen });
