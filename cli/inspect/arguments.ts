// Turns the JSON of `--at` into arguments of the declared types.
import { readable } from "../../src/ir/symbols.js";
import { mayBe, Primitive, slotsAt } from "../../src/ir/types.js";
import type { Shape, Type } from "../../src/ir/types.js";
import type { Interface } from "../../transforms/interface/interface.js";
import type { Exports } from "./loader.js";

export class BadArguments extends Error {}

const isRecord = (json: unknown): json is Record<string, unknown> =>
  typeof json === "object" && json !== null && !Array.isArray(json);

function misfit(json: unknown, path: string, wanted: string): never {
  const given = JSON.stringify(json) ?? "missing";
  const shown = given.length > 40 ? `${given.slice(0, 39)}…` : given;
  throw new BadArguments(`${JSON.stringify(path)} must be ${wanted}, but is ${shown}`);
}

function wantedBy(type: Type): string {
  const primitives = (["number", "boolean", "string"] as const).filter((name) =>
    mayBe(type, Primitive[name]),
  );
  const shapes = type.shapes.map((shape) => readable(shape.declared?.() ?? shape.kind));
  return `of type ${[...new Set([...primitives, ...shapes])].join(" | ")}`;
}

/** `classes` are the source's exports, which give instances their methods. */
function convert(json: unknown, type: Type, path: string, classes: Exports): unknown {
  if (json === undefined || json === null) {
    if (json === null && mayBe(type, Primitive.null)) return null;
    if (mayBe(type, Primitive.undefined)) return undefined;
  } else if (mayBe(type, Primitive[typeof json as "number"] ?? 0)) return json;
  else if (Number.isInteger(json) && mayBe(type, Primitive.bigint)) return BigInt(json as number);

  const failures: unknown[] = [];
  for (const shape of json === undefined ? [] : type.shapes)
    try {
      const made = convertObject(json, shape, path, classes);
      if (made !== undefined) return made;
    } catch (error) {
      failures.push(error);
    }
  if (failures.length > 0) throw failures[0];
  return misfit(json, path, wantedBy(type));
}

function convertObject(json: unknown, shape: Shape, path: string, classes: Exports): unknown {
  const part = (item: unknown, key: string, step: string): unknown => {
    const slot = shape.slots.get(key) ?? slotsAt(shape, key)[0] ?? shape.rest;
    return convert(item, slot.type, path + step, classes);
  };
  if (shape.kind === "opaque") return shape.hidesNumbers ? json : undefined;
  if (Array.isArray(json) && (shape.kind === "array" || shape.kind === "typed")) {
    const length = Math.max(json.length, shape.slots.size);
    const items = Array.from({ length }, (_, k) => part(json[k], String(k), `[${k}]`));
    if (shape.kind === "array") return items;
    const constructors = globalThis as unknown as Record<string, new (items: unknown) => object>;
    return new constructors[shape.typedArray!](items);
  }
  if (!isRecord(json) || (shape.kind !== "record" && shape.kind !== "map")) return undefined;
  const isOpen = shape.rest.type.primitives !== 0;
  const entries = [...new Set([...Object.keys(json), ...shape.slots.keys()])].flatMap((key) => {
    const given = Object.hasOwn(json, key) ? json[key] : undefined;
    if (given === undefined && shape.slots.get(key)?.optional) return [];
    return [[key, shape.slots.has(key) || isOpen ? part(given, key, `.${key}`) : given] as const];
  });
  if (shape.kind === "map") {
    const isNumbered = !mayBe(shape.keys!.type, Primitive.string);
    return new Map(entries.map(([key, value]) => [isNumbered ? Number(key) : key, value]));
  }
  const made = classes[readable(shape.declared?.() ?? "")];
  const record = Object.fromEntries(entries);
  return typeof made === "function" ? Object.setPrototypeOf(record, made.prototype) : record;
}

/** The arguments by name. `json` lists them in order, or by name. */
export function argumentsFrom(
  json: unknown,
  { args, name }: Interface,
  classes: Exports,
): Record<string, unknown> {
  const names = args.map((arg) => arg.name);
  const signature = `${name}(${names.join(", ")})`;
  if (!Array.isArray(json) && !isRecord(json))
    throw new BadArguments(`it must list the arguments of ${signature}, as an array or by name`);
  if (Array.isArray(json) && json.length > args.length && !args.at(-1)?.isRest)
    throw new BadArguments(`it lists ${json.length} arguments for ${signature}`);
  const unknown = isRecord(json) && Object.keys(json).find((key) => !names.includes(key));
  if (unknown) throw new BadArguments(`${signature} has no parameter ${JSON.stringify(unknown)}`);
  const entries = args.map((arg, k) => {
    const given = isRecord(json) ? json[arg.name] : arg.isRest ? json.slice(k) : json[k];
    const isLeftOut = given === undefined && (arg.isOptional || arg.default !== undefined);
    if (isLeftOut && arg.isIndependent && arg.default !== undefined)
      throw new BadArguments(`${JSON.stringify(arg.name)} is independent, so it needs a value`);
    return [arg.name, isLeftOut ? undefined : convert(given, arg.type, arg.name, classes)];
  });
  return Object.fromEntries(entries) as Record<string, unknown>;
}
