// A call of each numeric function of gl-matrix, with arguments made from the types it declares.
import fs from "node:fs";
import { createRequire } from "node:module";
import ts from "typescript";
import type { Call } from "./sweep.js";

const SIZES: Record<string, number> = {
  vec2: 2,
  vec3: 3,
  vec4: 4,
  quat: 4,
  quat2: 8,
  mat2: 4,
  mat2d: 6,
  mat3: 9,
  mat4: 16,
};

/** They give text or truth values, take no numbers, or are random. */
const NOT_NUMERIC = /^(str|equals|exactEquals|create|identity|zero|random|setMatrixArrayType)$/;
/** They work in buffers of single precision that the package makes as it loads. */
const SINGLE_PRECISION = /^quat\.(rotationTo|sqlerp|setAxes)$|\.forEach$/;

/** Those whose types say too little. */
const WRITTEN_OUT: Record<string, string> = {
  rotationTo: "#([0, 0, 0, 1], a.slice(0, 3), a.slice(3, 6))",
  setAxes: "#([0, 0, 0, 1], a.slice(0, 3), a.slice(3, 6), a.slice(6, 9))",
  sqlerp: "#([0, 0, 0, 1], a.slice(0, 4), a.slice(4, 8), a.slice(8, 12), a.slice(12), 0.3)",
  LDU: "#([1, 0, 0, 1], [1, 0, 0, 1], [1, 0, 0, 1], a)",
  forEach: "#(a.slice(), 0, 0, 0, @.scale, a[0])",
  perspectiveFromFieldOfView:
    "#(a.slice(), { upDegrees: 40 * a[0], downDegrees: 30, leftDegrees: 50 * a[1], rightDegrees: 45 }, a[2], 9 + a[3])",
};

/** Small enough for angles and for the parts of unit quaternions, and all different. */
const numberAt = (k: number) => 0.11 + ((k * k * 0.618034 + k * 0.3) % 1) * 0.38;

export function glMatrixCalls(): Call[] {
  const require = createRequire(import.meta.url);
  const typings = fs.readFileSync(require.resolve("gl-matrix/index.d.ts"), "utf8");
  const declared = new Map<string, ts.FunctionDeclaration>();
  const visit = (node: ts.Node, module: string) => {
    if (ts.isFunctionDeclaration(node)) declared.set(`${module}.${node.name!.text}`, node);
    node.forEachChild((child) =>
      visit(child, ts.isModuleDeclaration(node) ? node.name.text : module),
    );
  };
  visit(ts.createSourceFile("index.d.ts", typings, ts.ScriptTarget.Latest, true), "");

  const modules = Object.entries(require("gl-matrix") as Record<string, object>);
  const aliases = new Map(
    modules
      .flatMap(([module, members]) =>
        Object.entries(members).map(([key, value]) => [value, `${module}.${key}`] as const),
      )
      .filter(([, name]) => declared.has(name)),
  );
  return modules.flatMap(([module, members]) =>
    Object.entries(members).flatMap(([key, value]): Call[] => {
      if (typeof value !== "function" || NOT_NUMERIC.test(key) || /^[A-Z_]{5,}$/.test(key))
        return [];
      const name = `${module}.${key}`;
      const tolerance = SINGLE_PRECISION.test(name) ? 1e-3 : undefined;
      let count = 0;
      const numbers = (length: number) => Array.from({ length }, () => numberAt(++count));
      if (key in WRITTEN_OUT) {
        const code = WRITTEN_OUT[key].replace("#", name).replace("@", module);
        return [
          {
            name,
            code,
            points: [{ a: numbers(key === "LDU" ? 4 : key === "forEach" ? 12 : 16) }],
            tolerance,
          },
        ];
      }
      const { parameters } = declared.get(aliases.get(value)!)!;
      const entries = parameters.flatMap((parameter) => {
        const type = parameter.type!.getText().replace("Readonly", "").toLowerCase();
        const size =
          SIZES[type] ??
          (type === "any" && /^(out|a)$/.test(parameter.name.getText()) ? SIZES[module] : 0);
        return type.startsWith('"')
          ? []
          : [[parameter.name.getText(), size ? numbers(size) : numbers(1)[0]]];
      });
      const code = `${name}(${entries.map(([parameter]) => parameter).join(", ")})`;
      return [{ name, code, points: [Object.fromEntries(entries)], tolerance }];
    }),
  );
}
