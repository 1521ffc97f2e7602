// Copying objects: spreads, rest patterns, `Object.assign` and `structuredClone`.
import { typeAt } from "../../ir/builder.js";
import { constant, FALSE, isConstant, TRUE, ZERO } from "../../ir/ir.js";
import type { Operand } from "../../ir/ir.js";
import { quote } from "../../ir/spelling.js";
import { isList, isNothing, mayBe, Primitive, slotsOf, without } from "../../ir/types.js";
import type { Shape, Type } from "../../ir/types.js";
import { putMember } from "./access.js";
import { callPrelude, plain } from "./calls.js";
import { hasKey, inspect, passThrough, throwTypeError } from "./foreign.js";
import { callListMethod } from "./lists.js";
import { makeArray, makeRecord, TAG } from "./objects.js";
import { castTo } from "./operators.js";
import type { Site } from "./world.js";

const hasKnownKeys = ({ type }: Operand): boolean =>
  type.shapes.every((shape) => shape.kind !== "record" || isNothing(shape.rest.type));

/** The keys that a record of this type may have. */
function knownKeys(site: Site, source: Operand): string[] {
  const { shapes } = source.type;
  if (
    shapes.some(
      (shape) => shape.kind !== "record" || (shape.standsFor ?? "instance") !== "instance",
    )
  )
    site.refuse(
      "only a record with plain fields can be spread into an object",
      "Copy the entries in a loop.",
    );
  return [...new Set(shapes.flatMap((shape) => [...shape.slots.keys()]))].filter(
    (key) => key !== TAG && !key.startsWith("#"),
  );
}

/** Collects fields for one `record` instruction, until a key turns up that may or may not be there. */
export class RecordMaker {
  private readonly fields = new Map<string, Operand>();
  private base?: Operand;
  private made?: Operand;

  constructor(
    private readonly site: Site,
    private readonly shape: Shape,
  ) {}

  set(key: string, value: Operand): void {
    if (this.made) putMember(this.site, this.made, constant(key), value);
    else this.fields.set(key, value);
  }

  spread(source: Operand, omitted: readonly string[], position: number): void {
    const { site } = this;
    if (!hasKnownKeys(source)) {
      assignFields(site.part(position), this.finish(), source);
      for (const key of omitted) passThrough(site, "delete", [this.made!, constant(key)]);
      return;
    }
    const keys = knownKeys(site, source);
    const object = castTo(site, source, without(source.type, ~0));
    const mayBeEmpty = mayBe(source.type, ~Primitive.missing);
    // An object from outside may have more fields than its type lists, and in another order.
    if (source.type.shapes.some((shape) => shape.origin !== "local")) {
      if (position === 0) this.base = source;
      site.world.extended.add(this.shape);
      const isLost =
        position !== 0 || source.type.shapes.some((shape) => shape.origin === "parameter");
      if (isLost && site.world.listed.has(this.shape))
        expectDeclaredKeys(site, source, keys, position === 0);
    }
    for (const key of keys.filter((it) => !omitted.includes(it))) {
      const read = (): Operand => site.builder.load(object, key);
      const has = (): Operand =>
        object.type.shapes.every((shape) => shape.standsFor && shape.slots.has(key))
          ? TRUE
          : hasKey(site, object, constant(key), true);
      const isThere = mayBeEmpty
        ? site.builder.branch(
            site.builder.compute("truthy", source),
            () => [has()],
            () => [FALSE],
          )[0]
        : has();
      const earlier = this.made ? undefined : this.fields.get(key);
      if (isConstant(isThere, true)) this.set(key, read());
      else if (earlier)
        this.set(
          key,
          site.builder.branch(
            isThere,
            () => [read()],
            () => [earlier],
          )[0],
        );
      else {
        this.finish();
        site.builder.branch(isThere, () => (this.set(key, read()), []));
      }
    }
  }

  finish(): Operand {
    return (this.made ??= makeRecord(this.site, this.shape, this.fields, this.base));
  }
}

/** Fields that the type leaves out have no derivatives, which matters once the copy's keys are listed. */
function expectDeclaredKeys(
  site: Site,
  source: Operand,
  keys: readonly string[],
  onlyNumbers: boolean,
): void {
  const holdsNumbers = onlyNumbers ? ` && /number|object/.test(typeof value)` : "";
  const known = `[${keys.map(quote).join(", ")}]`;
  const parts = [
    "Object.entries(",
    ` ?? {}).some(([key${onlyNumbers ? ", value" : ""}]) => !(${known} as string[]).includes(key)${holdsNumbers})`,
  ];
  const message =
    "adgen cannot follow the fields of a spread object that its declared type leaves out";
  site.builder.branch(
    inspect(site, "a test for fields", parts, [source]),
    () => (throwTypeError(site, message), []),
  );
}

/** What `Object.assign` does with one source. */
export function assignFields(site: Site, target: Operand, source: Operand): void {
  const { builder } = site;
  if (!hasKnownKeys(source)) return void callPrelude(site, "assignAll", [target, source]);
  const object = castTo(site, source, without(source.type, ~0));
  const copyAll = (): Operand[] => {
    for (const key of knownKeys(site, source).map(constant)) {
      const copy = (): Operand[] => (
        putMember(site.part(key.value), target, key, builder.load(object, key)),
        []
      );
      const has = hasKey(site, object, key, true);
      if (has.kind !== "constant") builder.branch(has, copy);
      else if (has.value) copy();
    }
    return [];
  };
  if (mayBe(source.type, ~Primitive.missing))
    builder.branch(builder.compute("truthy", source), copyAll);
  else copyAll();
}

const MAX_CLONE_DEPTH = 8;

/** `structuredClone` of a tree of arrays and records; `undefined` for anything else. */
export function cloneTree(site: Site, value: Operand): Operand | undefined {
  const isTree = ({ primitives, shapes }: Type, depth: number): boolean =>
    shapes.length === 0 ||
    (depth < MAX_CLONE_DEPTH &&
      (primitives & ~Primitive.missing) === 0 &&
      shapes.every(
        (shape) =>
          shape.kind === shapes[0].kind &&
          !site.world.classes.has(shape) &&
          !shape.standsFor &&
          (isList(shape) ||
            (shape.kind === "record" &&
              isNothing(shape.rest.type) &&
              slotsOf(shape).every((slot) => !slot.optional))),
      ) &&
      (isList(shapes[0]) ? [undefined] : shapes.flatMap((shape) => [...shape.slots.keys()])).every(
        (key) => isTree(typeAt({ primitives, shapes }, key), depth + 1),
      ));
  if (!isTree(value.type, 0)) return undefined;
  if (value.type.shapes.some((shape) => slotsOf(shape).some((slot) => slot.type.shapes.length > 0)))
    expectNoSharing(site, value);
  return clone(site, value);
}

function clone(site: Site, value: Operand): Operand {
  const { builder, world } = site;
  const [first] = value.type.shapes;
  if (!first) return value;
  if (!isList(first)) {
    const record = new RecordMaker(site, site.shape("object", { kind: "record" }));
    record.spread(value, [], 0);
    for (const key of knownKeys(site, value))
      if (typeAt(value.type, key).shapes.length > 0)
        record.set(key, clone(site.part(key), builder.load(value, key)));
    return record.finish();
  }
  if (typeAt(value.type, undefined).shapes.length === 0)
    return callListMethod(site, value, "slice", plain([]));
  const list = makeArray(site, []);
  builder.count(ZERO, builder.length(value), [], (index) => {
    const item = clone(site.part("item"), builder.load(value, index));
    world.write(list.type.shapes[0], undefined, item.type);
    return (builder.add({ op: "append" }, [list, item]), []);
  });
  return list;
}

/** A real clone would share what the original shares. */
function expectNoSharing(site: Site, value: Operand): void {
  const text = (
    name: string,
  ): string => `function ${name}(value: unknown, seen = new Set<unknown>()): boolean {
    if (typeof value !== "object" || value === null) return false;
    const own = ArrayBuffer.isView(value) ? value.buffer : value;
    return seen.size === seen.add(own).size || Object.values(own).some((part) => ${name}(part, seen));
  }`;
  const parts = [`${site.world.linker.declare("sharing", "hasSharedParts", text)}(`, ")"];
  const message = "adgen cannot follow structuredClone of a value in which one object occurs twice";
  site.builder.branch(
    inspect(site, "a test for sharing", parts, [value]),
    () => (throwTypeError(site, message), []),
  );
}
