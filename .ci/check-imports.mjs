// Checks the imports of the project at the given root: their direction between folders, and cycles.
import fs from "node:fs";
import path from "node:path";
import { cruise } from "dependency-cruiser";

/** What each folder may import beside itself. The first folder that holds a file decides. */
const RULES = [
  { folder: "src/runtime", allowed: [], packages: false },
  { folder: "src/solvers", allowed: ["src/runtime"], packages: false },
  { folder: "src", allowed: [], packages: true },
  { folder: "transforms", allowed: ["src"], packages: true },
  { folder: "plugins", allowed: ["transforms", "src"], packages: true },
  { folder: "cli", allowed: ["transforms", "src"], packages: true },
];
/** One recursive descent needs a cycle of about this many files. */
const MAX_CYCLE = 10;

/** @typedef {Map<string, Set<string>>} Graph */

/** @type {(file: string, folder: string) => boolean} */
const isUnder = (file, folder) => file.startsWith(`${folder}/`);

/** @type {(message: string) => void} */
function fail(message) {
  console.error(message);
  process.exitCode = 1;
}

/** @type {(graph: Graph) => string[][]} The sets of nodes that all reach each other. */
function cyclesIn(graph) {
  const reach = new Map();
  for (const [node, next] of graph) {
    const reached = new Set(next);
    for (const other of reached) for (const further of graph.get(other) ?? []) reached.add(further);
    reach.set(node, reached);
  }
  return [...reach]
    .map(([node, reached]) => [node, [...reached].filter((it) => reach.get(it)?.has(node)).sort()])
    .flatMap(([node, cycle]) => (cycle.length > 1 && cycle[0] === node ? [cycle] : []));
}

process.chdir(process.argv[2] ?? ".");
const roots = RULES.map(({ folder }) => folder).filter((folder) => fs.existsSync(folder));
const { output } = await cruise(roots, {
  tsPreCompilationDeps: true,
  doNotFollow: { path: "node_modules" },
  skipAnalysisNotInRules: true,
});

/** @type {[Graph, Graph]} */
const [files, folders] = [new Map(), new Map()];
for (const { source, dependencies } of output.modules) {
  const rule = RULES.find(({ folder }) => isUnder(source, folder));
  if (!rule) continue;
  const own = path.posix.dirname(source);
  files.set(source, new Set());
  if (!folders.has(own)) folders.set(own, new Set());
  for (const { module, resolved } of dependencies) {
    const isOwn = module.startsWith(".");
    const target = path.posix.join(own, module);
    const isAllowed = isOwn
      ? [rule.folder, ...rule.allowed].some((other) => isUnder(target, other))
      : rule.packages || rule.allowed.includes(module.replace(/^adgen\//, "src/"));
    if (!isAllowed) fail(`${source}: ${rule.folder}/ must not import "${module}"`);
    if (!isOwn) continue;
    files.get(source).add(resolved);
    folders.get(own).add(path.posix.dirname(target));
  }
}
for (const cycle of cyclesIn(files))
  if (cycle.length > MAX_CYCLE) fail(`${cycle.length} files import each other: ${cycle.join(" ")}`);
for (const cycle of cyclesIn(folders)) fail(`Folders import each other: ${cycle.join(" ")}`);
