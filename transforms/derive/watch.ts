import type { Builder } from "../../src/ir/builder.js";
import type { InstructionOf } from "../../src/ir/ir.js";
import { runtimeCode } from "../../src/ir/runtime-calls.js";

/** Has the controller of a fixed point's region check what only the values can show. */
export function watchFixedPoint(
  builder: Builder,
  { directive, args }: InstructionOf<"region">,
): void {
  const method = directive.kind === "converge" ? "watchLoop" : "watchPass";
  runtimeCode(
    builder,
    `#.${method}(${args
      .slice(1)
      .map(() => "#")
      .join(", ")})`,
    args,
  );
}
