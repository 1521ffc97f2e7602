// The tools in tools/package.json and the packed checkout, installed as a user's project has them.
// They take a gigabyte, so they are no part of the checkout's own install.
import fs from "node:fs";
import path from "node:path";
import { CHECKOUT, type Files, Folder } from "../tooling/folder.js";

const QUIETLY = ["--prefer-offline", "--no-audit", "--no-fund"];

export class Tools extends Folder {
  /** The newer Node. It is kept off the path, so that every other tool runs on this one. */
  readonly node = this.path("node_modules/node/bin/node");

  async install() {
    fs.cpSync(path.join(import.meta.dirname, "tools"), this.root, { recursive: true });
    await this.output("npm", "ci", ...QUIETLY);
    const tarball = await this.output("npm", "pack", CHECKOUT, "--silent", "--ignore-scripts");
    await this.output("npm", "install", "--ignore-scripts", ...QUIETLY, `./${tarball}`);
    this.remove("node_modules/.bin/node");
  }

  /** A project inside this folder, which finds the tools above it. */
  project(files: Files) {
    const folder = new Folder(this.root);
    folder.write(files);
    fs.mkdirSync(folder.path("node_modules"));
    fs.symlinkSync(this.path("node_modules/.bin"), folder.path("node_modules/.bin"));
    return folder;
  }
}
