// A user's project in a temporary folder, and sources to put in it. The benchmarks use it too.
import { spawn } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

export const CHECKOUT = path.resolve(import.meta.dirname, "../..");
export const ADGEN = path.join(CHECKOUT, "dist/cli/main.js");

export type Files = Record<string, string | Buffer | object>;

export const ESM_PROJECT = {
  "package.json": { type: "module" },
  "tsconfig.json": {
    compilerOptions: {
      strict: true,
      module: "nodenext",
      target: "es2023",
      types: [],
      skipDefaultLibCheck: true,
    },
  },
};

export const SQUARE = `/** @differentiable */
export function f(x: number): number {
  return x * x;
}
`;

/** `fGrad(1).grad.x` is twice the factor. */
export const scaledSquare = (factor: number) => SQUARE.replace("x * x", `${factor} * x * x`);

/** A function of `x` that adgen must refuse, on line 2 of its file. */
export const REFUSED_HELPER = `export function scale(x: number): number {
  return JSON.parse(JSON.stringify(x)) as number;
}
`;

export const helper = (factor: number) =>
  `export const scale = (x: number): number => ${factor} * x;\n`;

/** `main.ts` prints the slope of `scale(x) * x` at 5, which is ten times the helper's factor. */
export function modelWithHelper(extension = ".js") {
  return {
    "helper.ts": helper(3),
    "model.ts": `import { scale } from "./helper${extension}";
/** @differentiable */
export function f(x: number): number {
  return scale(x) * x;
}
`,
    "main.ts": `import { fGrad } from "./model.ad${extension}";
console.log(fGrad(5).grad.x);
`,
  };
}

const NO_REPORTING = { DO_NOT_TRACK: "1", NEXT_TELEMETRY_DISABLED: "1", DENO_NO_UPDATE_CHECK: "1" };

export class Folder {
  readonly root: string;

  constructor(parent = fs.realpathSync(os.tmpdir())) {
    // The space is deliberate.
    this.root = fs.mkdtempSync(path.join(parent, "adgen test-"));
  }

  path(name: string) {
    return path.join(this.root, name);
  }

  write(files: Files) {
    for (const [name, content] of Object.entries(files)) {
      const isData = typeof content === "string" || Buffer.isBuffer(content);
      fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
      fs.writeFileSync(this.path(name), isData ? content : JSON.stringify(content));
    }
  }

  read(name: string) {
    return fs.readFileSync(this.path(name), "utf8");
  }

  has(name: string) {
    return fs.existsSync(this.path(name));
  }

  remove(name = ".") {
    fs.rmSync(this.path(name), { recursive: true, force: true });
  }

  /** Differs after every write, since a write replaces the file. */
  identity(name: string) {
    const { ino, mtimeNs } = fs.statSync(this.path(name), { bigint: true });
    return `${ino} ${mtimeNs}`;
  }

  start(command: string, args: readonly string[], env: NodeJS.ProcessEnv = {}) {
    // A child is a user's own run, not part of this npm script or this test run.
    const inherited = Object.entries(process.env).filter(
      ([name]) =>
        !/^(?:npm_(?!config_(?:registry|cache|userconfig))|VITEST|NODE_ENV$|FORCE_COLOR$)/.test(
          name,
        ),
    );
    const PATH = [this.path("node_modules/.bin"), process.env.PATH].join(path.delimiter);
    const child = spawn(command, args, {
      cwd: this.root,
      env: { ...Object.fromEntries(inherited), PATH, NO_COLOR: "1", ...NO_REPORTING, ...env },
      stdio: ["ignore", "pipe", "pipe"],
    });
    const result = { stdout: "", stderr: "", status: null as number | null };
    child.stdout.setEncoding("utf8").on("data", (text) => (result.stdout += text));
    child.stderr.setEncoding("utf8").on("data", (text) => (result.stderr += text));
    const finished = new Promise<typeof result>((resolve, reject) => {
      child.on("error", reject).on("close", (status) => resolve({ ...result, status }));
    });
    return { child, result, finished };
  }

  run(command: string, args: readonly string[], env?: NodeJS.ProcessEnv) {
    return this.start(command, args, env).finished;
  }

  /** The standard output of a command that must succeed. */
  async output(command: string, ...args: string[]) {
    const { status, stdout, stderr } = await this.run(command, args);
    if (status !== 0)
      throw new Error(`${command} ${args.join(" ")} gave ${status}:\n${stdout}${stderr}`);
    return stdout.trim();
  }

  adgen(...args: string[]) {
    return this.run("node", [ADGEN, ...args]);
  }

  /** Links in adgen and the development tools, as if they were installed. */
  link() {
    fs.mkdirSync(this.path("node_modules"), { recursive: true });
    const modules = path.join(CHECKOUT, "node_modules");
    for (const name of fs
      .readdirSync(modules)
      .filter((name) => name === ".bin" || name[0] !== ".")) {
      fs.symlinkSync(path.join(modules, name), this.path(`node_modules/${name}`));
    }
    fs.symlinkSync(CHECKOUT, this.path("node_modules/adgen"));
  }
}
