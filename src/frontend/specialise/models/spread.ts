// Making and copying records: literals, spreads, rest patterns and `Object.assign`.
import { constant, FALSE, isConstant, TRUE } from "../../../ir/ir.js";
import type { Operand } from "../../../ir/ir.js";
import { isNothing, mayBe, Primitive, without } from "../../../ir/types.js";
import type { Shape } from "../../../ir/types.js";
import { isAccessorKey } from "../../syntax/nodes.js";
import { putMember } from "../descent/access.js";
import { callPrelude } from "../descent/calls.js";
import { makeRecord } from "../primitives/allocate.js";
import { TAG } from "../primitives/dispatch.js";
import { deleteKey, extendedIn, hasKey } from "../primitives/keys.js";
import { expectDeclaredKeys } from "../primitives/open-objects.js";
import { castTo } from "../primitives/operators.js";
import type { Site } from "../state/site.js";

const hasKnownKeys = ({ type }: Operand): boolean =>
  type.shapes.every((shape) => shape.kind !== "record" || isNothing(shape.rest.type));

/** The keys that a record of this type may have. */
export function knownKeys(site: Site, source: Operand): string[] {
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
  /** All that have been set so far. */
  private readonly keys = new Set<string>();
  private base?: Operand;
  private made?: Operand;

  constructor(
    private readonly site: Site,
    private readonly shape: Shape,
  ) {}

  set(key: string, value: Operand): void {
    this.keys.add(key);
    if (this.made) putMember(this.site, this.made, constant(key), value);
    else this.fields.set(key, value);
  }

  spread(source: Operand, omitted: readonly string[], position: number): void {
    const { site } = this;
    if (!hasKnownKeys(source)) {
      assignFields(site.part(position), this.finish(), source);
      for (const key of omitted) deleteKey(site, this.made!, constant(key));
      return;
    }
    const keys = knownKeys(site, source);
    const object = castTo(site, source, without(source.type, ~0));
    const mayBeEmpty = mayBe(source.type, ~Primitive.missing);
    // An object from outside may have more fields than its type lists, and in another order.
    if (source.type.shapes.some((shape) => shape.origin !== "local")) {
      if (position === 0) this.base = source;
      extendedIn(site.context).add(this.shape);
      const isLost =
        position !== 0 || source.type.shapes.some((shape) => shape.origin === "parameter");
      const isListed = isLost && site.context.heap.isListed(this.shape);
      expectDeclaredKeys(
        site,
        source,
        keys,
        !isListed ? [...this.keys] : position ? "all" : "numbers",
      );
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

/** What `Object.assign` does with one source. */
export function assignFields(site: Site, target: Operand, source: Operand): void {
  const { builder } = site;
  if (!hasKnownKeys(source)) return void callPrelude(site, "assignAll", [target, source]);
  const object = castTo(site, source, without(source.type, ~0));
  if (source.type.shapes.some(({ origin }) => origin !== "local")) {
    const { heap } = site.context;
    const { shapes } = target.type;
    const isSeen = shapes.some((shape) => shape.origin !== "local" || heap.isListed(shape));
    const present = shapes.flatMap((shape) => [...shape.slots.keys()]);
    for (const shape of shapes) extendedIn(site.context).add(shape);
    expectDeclaredKeys(site, source, knownKeys(site, source), isSeen ? "all" : present);
  }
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

/** An object literal; an `undefined` key spreads its operand. */
export function makeObject(
  site: Site,
  keys: readonly (string | undefined)[],
  args: Operand[],
): Operand {
  const standsFor = keys.some((key) => key !== undefined && isAccessorKey(key))
    ? "literal"
    : undefined;
  const record = new RecordMaker(site, site.shape("object", { kind: "record", standsFor }));
  keys.forEach((key, k) =>
    key === undefined ? record.spread(args[k], [], k) : record.set(key, args[k]),
  );
  return record.finish();
}

export function omitKeys(site: Site, keys: readonly string[], source: Operand): Operand {
  const record = new RecordMaker(site, site.shape("object", { kind: "record" }));
  record.spread(source, keys, -1);
  return record.finish();
}
