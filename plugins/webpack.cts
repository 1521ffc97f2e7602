import type * as Plugin from "./webpack.js" with { "resolution-mode": "import" };

const adgen: typeof Plugin.default = (require("./webpack.js") as typeof Plugin).default;

export = Object.assign(adgen, { default: adgen });
