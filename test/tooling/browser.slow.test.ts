import fs from "node:fs";
import path from "node:path";
import { preview } from "vite";
import { expect, onTestFinished, test } from "vitest";
import { WASM_FILES } from "../wasm/program.js";
import { RECIPES, project } from "./support.js";

const browser =
  process.env.CHROMIUM ??
  (process.env.PATH ?? "")
    .split(path.delimiter)
    .flatMap((folder) =>
      ["chromium", "chromium-browser", "google-chrome"].map((name) => path.join(folder, name)),
    )
    .find((file) => fs.existsSync(file));

if (!browser) {
  process.stderr.write(
    "Skipping the browser test: no Chromium on PATH, and CHROMIUM is not set.\n",
  );
}

test.skipIf(!browser)(
  "a page built by Vite computes gradients of both targets in Chromium",
  async () => {
    const files = RECIPES;
    const folder = project({
      "vite.config.mjs": files["vite.config.mjs"],
      "model.ts": files["model.ts"],
      ...WASM_FILES,
      "index.html":
        '<!doctype html><output></output><script type="module" src="/page.ts"></script>',
      "page.ts": `import { energyGrad } from "./model.ad";
import { report } from "./fitted";
document.querySelector("output")!.textContent = JSON.stringify(energyGrad(2, 3).grad) + report;`,
    });
    await folder.output("vite", "build");
    const server = await preview({
      root: folder.root,
      configFile: false,
      preview: { host: "127.0.0.1", port: 0 },
    });
    onTestFinished(() => server.close());

    const page = await folder.output(
      browser!,
      ...["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"],
      ...["--disable-background-networking", "--disable-component-update"],
      // Chromium does not start as root with its sandbox on.
      ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
      `--user-data-dir=${folder.path("profile")}`,
      "--dump-dom",
      server.resolvedUrls!.local[0],
    );
    expect(page).toContain('<output>{"k":4.5,"x":6}1 0</output>');
  },
);
