// Lowers the instructions that make, read and write objects. A gap in a list is NaN, or the address 0.
import type { Instruction, Operand } from "../../../src/ir/ir.js";
import { constant, int, real } from "../../../src/kernel/ir.js";
import type { Place, Value } from "../../../src/kernel/ir.js";
import { ITEMS, placeKey } from "./classes.js";
import type { Class, Key } from "./classes.js";
import { growsByStores } from "./layouts.js";
import { INT32 } from "./numbers.js";
import { sortOf, Unfit } from "./support.js";
import type { Values } from "./values.js";

/** Eight of these bytes are a NaN. */
const GAP_BYTE = 0xff;

export class Objects {
  /** A view is read and written through the list behind it, so that most need not be made. */
  private readonly views = new Map<Value, { list: Value; start: Value; length: Value }>();

  constructor(
    private readonly values: Values,
    private readonly filled: ReadonlySet<Operand>,
  ) {}

  lower(it: Instruction): void {
    const { values } = this;
    const { builder, arithmetic } = values;
    const [[subject, second, third], [result]] = [it.args, it.results];
    if (it.op === "array" || it.op === "record" || it.op === "allocate")
      return values.define(result, this.make(it));
    const object = values.object(subject);
    const group = values.classes.of(subject);
    switch (it.op) {
      case "length":
        return values.define(result, arithmetic.fromInt(this.lengthOf(object), INT32));
      case "view":
        return values.define(result, this.view(object, values.index(second), values.index(third)));
      case "append": {
        const place = values.layouts.placeIn(group, ITEMS);
        return void builder.add({ op: "append", place }, [
          object,
          this.content(group, place, second),
        ]);
      }
      case "removeLast":
        return this.shorten(object, builder.compute("int.sub", this.lengthOf(object), 1));
      case "resize":
        return this.shorten(object, values.index(second));
      default:
        return this.access(it, group);
    }
  }

  private lengthOf(list: Value): Value {
    if (list.layout!.isRecord) throw new Unfit("it takes a record for a list");
    return this.views.get(list)?.length ?? this.values.builder.header(list.layout!, "length", list);
  }

  private view(object: Value, offset: Value, count: Value): Value {
    const { builder } = this.values;
    const outer = this.views.get(object);
    const list = outer?.list ?? object;
    const start = outer ? builder.compute("int.add", outer.start, offset) : offset;
    const length = builder.compute("int.alike", count);
    const view = builder.value({ op: "view", layout: list.layout! }, [list, start, length], list);
    this.views.set(view, { list, start, length });
    return view;
  }

  private shorten(list: Value, length: Value): void {
    const { builder } = this.values;
    const limit = builder.compute("int.add", this.lengthOf(list), 1);
    builder.guard(builder.compute("int.below", length, limit));
    builder.add({ op: "resize", layout: list.layout! }, [list, length]);
  }

  private make(it: Instruction): Value {
    const { values } = this;
    const { builder, layouts } = values;
    const [result] = it.results;
    const group = values.classes.of(result);
    const layout = layouts.of(group);
    const keys = [...group.places.keys()];
    const create = (length: Value, fill?: number): Value =>
      builder.value({ op: "new", layout, fill }, [length], { type: "address", layout });
    if (it.op === "allocate" && !layout.isRecord) {
      const length = builder.compute("int.alike", values.index(it.args[0]));
      const hasGaps = group.traits.has("holey") && result.type.shapes[0].kind === "array";
      const isReal = keys.length > 0 && layouts.placeIn(group, ITEMS).type === "real";
      return create(length, this.filled.has(result) ? undefined : hasGaps && isReal ? GAP_BYTE : 0);
    }
    const object = create(int(layout.isRecord ? keys.length : it.args.length));
    const given = it.op === "record" ? it.keys : [];
    const entries = layout.isRecord
      ? keys.map((key): [Key, Operand | undefined] => [
          key,
          it.args[given.lastIndexOf(key as string)],
        ])
      : it.args.map((item): [Key, Operand] => [ITEMS, item]);
    entries.forEach(([key, operand], k) => {
      if (!operand && it.op === "record") throw new Unfit("its records differ in their fields");
      const place = layouts.placeIn(group, key);
      const gap = place.holds ? constant("address", 0, place.holds) : real(NaN);
      builder.add({ op: "set", place }, [
        object,
        int(k),
        operand ? this.content(group, place, operand) : gap,
      ]);
    });
    return object;
  }

  /** What a place holds after `operand` has been stored there. */
  private content(group: Class, place: Place, operand: Operand): Value {
    const { values } = this;
    if (sortOf(operand) === "text" && !group.kinds.has("record") && !group.kinds.has("Array"))
      throw new Unfit("it computes with text");
    if (place.holds)
      return values.into(
        { ...group, sort: "object" },
        { type: "address", layout: place.holds },
        operand,
      );
    return this.rounded(group, place, values.number(operand).real, operand);
  }

  private rounded({ kinds }: Class, place: Place, value: Value, operand?: Operand): Value {
    const { builder, arithmetic } = this.values;
    const narrow = [...kinds].filter((kind) => !/^(Array|Float64Array|record)$/.test(kind));
    if (narrow.length === 0) return value;
    if (kinds.size > 1) throw new Unfit("it writes to a list whose precision is not known");
    if (narrow[0] === "Float32Array") return builder.compute("real.fround", value);
    const [, sign, bits] = /^(Int|Uint)(\d+)Array$/.exec(narrow[0]) ?? [];
    if (!bits) throw new Unfit(`it writes to a \`${narrow[0]}\``);
    const number = operand ? this.values.number(operand) : { real: value };
    const low = arithmetic.lowBits(number, Number(bits), sign === "Int");
    return place.type === "int" ? low : builder.compute("int.toReal", low);
  }

  private locate(it: Instruction, group: Class, key: Key): [object: Value, index: Value] {
    const { values } = this;
    const { builder } = values;
    const object = values.object(it.args[0]);
    if (key !== ITEMS) return [object, int([...group.places.keys()].indexOf(key))];
    const index = values.index(it.args[1]);
    const view = this.views.get(object);
    if (!view) return [object, index];
    builder.guard(builder.compute("int.below", index, view.length));
    return [view.list, builder.compute("int.add", view.start, index)];
  }

  private access(it: Instruction, group: Class): void {
    const { values } = this;
    const { builder, arithmetic } = values;
    const key = placeKey(it.args);
    const place = values.layouts.placeIn(group, key);
    const spot = this.locate(it, group, key);
    const get = (): Value =>
      builder.value({ op: "get", place }, spot, { type: place.type, layout: place.holds });
    const set = (value: Value): void => void builder.add({ op: "set", place }, [...spot, value]);
    if (it.op !== "load" && growsByStores(group))
      this.lengthen(place, spot, it.op === "touch" ? 0 : NaN);
    if (it.op === "store") return set(this.content(group, place, it.args[2]));
    if (it.op === "load") {
      const value = this.unlessGap(group, get());
      const [result] = it.results;
      if (place.type === "int") return values.define(result, arithmetic.fromInt(value, INT32));
      return values.defineStored(result, value);
    }
    if (place.type !== "real") throw new Unfit("it keeps derivatives in an integer array");
    if (it.op === "touch") {
      const value = get();
      return builder.guard(builder.compute("real.eq", value, value));
    }
    const amount = values.number(it.args[2]).real;
    if (group.kinds.has("Float32Array"))
      set(this.rounded(group, place, builder.compute("real.add", get(), amount)));
    else builder.add({ op: "add", place }, [...spot, amount]);
  }

  /** Makes a list reach `index`. A new item there is `initial`, and those before it are gaps. */
  private lengthen(place: Place, [list, index]: [Value, Value], initial: number): void {
    const { builder } = this.values;
    const { layout, holds } = place;
    const length = this.lengthOf(list);
    const set = (at: Value, item: number): Value[] =>
      builder.add({ op: "set", place }, [
        list,
        at,
        holds ? constant("address", 0, holds) : real(item),
      ]);
    const grow = (): Value[] => {
      builder.add({ op: "resize", layout }, [list, builder.compute("int.add", index, 1)]);
      builder.count(
        builder.compute("int.sub", index, length),
        (k) => set(builder.compute("int.add", length, k), NaN),
        0,
      );
      return set(index, initial);
    };
    builder.branch(builder.compute("int.le", length, index), grow, undefined, {
      op: "if",
      lengthens: layout,
    });
  }

  private unlessGap(group: Class, value: Value): Value {
    const { builder } = this.values;
    if (!group.traits.has("holey") && !growsByStores(group)) return value;
    if (value.type === "real") return builder.compute("real.doubt", value);
    builder.guard(builder.compute("address.lt", 0, value));
    return value;
  }
}
