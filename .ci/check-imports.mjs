// Checks the direction of imports between the folders of the project at the given root.
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";

/** What each folder may import beside itself. The first folder that holds a file decides. */
const RULES = [
  { folder: "src/runtime", allowed: [], packages: false },
  { folder: "src/solvers", allowed: ["src/runtime"], packages: false },
  { folder: "src", allowed: [], packages: true },
  { folder: "transforms", allowed: ["src"], packages: true },
  { folder: "plugins", allowed: ["transforms", "src"], packages: true },
  { folder: "cli", allowed: ["transforms", "src"], packages: true },
];

/** @type {(file: string, folder: string) => boolean} */
const isUnder = (file, folder) => file.startsWith(`${folder}/`);

process.chdir(process.argv[2] ?? ".");
const files = RULES.filter(({ folder }) => fs.existsSync(folder)).flatMap(({ folder }) =>
  fs
    .readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => /\.[cm]?ts$/.test(name))
    .map((name) => `${folder}/${name.replaceAll(path.sep, "/")}`),
);

for (const file of new Set(files)) {
  const { folder, allowed, packages } = RULES.filter((rule) => isUnder(file, rule.folder))[0];
  for (const { fileName } of ts.preProcessFile(fs.readFileSync(file, "utf8"), true, true)
    .importedFiles) {
    const target = path.posix.join(path.posix.dirname(file), fileName);
    const isAllowed = fileName.startsWith(".")
      ? [folder, ...allowed].some((other) => isUnder(target, other))
      : packages || allowed.includes(fileName.replace(/^adgen\//, "src/"));
    if (isAllowed) continue;
    console.error(`${file}: ${folder}/ must not import "${fileName}"`);
    process.exitCode = 1;
  }
}
