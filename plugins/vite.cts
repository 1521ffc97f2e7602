import type * as Plugin from "./vite.js" with { "resolution-mode": "import" };

const adgen: typeof Plugin.default = (require("./vite.js") as typeof Plugin).default;

export = Object.assign(adgen, { default: adgen });
