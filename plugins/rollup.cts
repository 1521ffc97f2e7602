import type * as Plugin from "./rollup.js" with { "resolution-mode": "import" };

const adgen: typeof Plugin.default = (require("./rollup.js") as typeof Plugin).default;

export = Object.assign(adgen, { default: adgen });
