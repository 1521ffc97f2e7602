// Runs before each run of the tests, because ts-jest checks types before it resolves any import.
import type * as Freshen from "../hook/freshen.js" with { "resolution-mode": "import" };
import type * as WholePackage from "../whole-package.js" with { "resolution-mode": "import" };

// Jest would hand these to the project's transformers if they were required later.
const { announce } = require("../hook/freshen.js") as typeof Freshen;
const { generatePackage } = require("../whole-package.js") as typeof WholePackage;

export = async function setUp(_global: unknown, project: { rootDir: string }): Promise<void> {
  announce(await generatePackage(project.rootDir));
};
