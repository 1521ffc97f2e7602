import type * as Plugin from "./next.js" with { "resolution-mode": "import" };

const adgen: typeof Plugin.default = (require("./next.js") as typeof Plugin).default;

export = Object.assign(adgen, { default: adgen });
