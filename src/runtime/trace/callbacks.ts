// Functions that are passed as arguments and are no part of the program. The function itself calls
// them; a traced run gets the same results again, which serves as long as no derivative enters.
import type { Method } from "./array-methods.js";
import { carriesDerivatives, stopGradient } from "./directives.js";
import { isObject } from "./operators.js";
import { refuse } from "./recording.js";

export class Callbacks {
  private readonly outcomes: (() => unknown)[] = [];

  /** `callback`, noting what each call gives or throws. */
  noting(callback: Method): Method {
    const apply = (target: Method, self: unknown, args: unknown[]): unknown => {
      try {
        const result = target.apply(self, args);
        const kept = stopGradient(result);
        this.outcomes.push(() => stopGradient(kept));
        return result;
      } catch (error) {
        this.outcomes.push(() => {
          throw error;
        });
        throw error;
      }
    };
    return new Proxy(callback, { apply });
  }

  /** For one traced run: makes the stand-in for the callback called `name`. */
  repeating(): (name: string) => Method {
    let calls = 0;
    // What one call was given, any later one may give back.
    let hasSeenDerivatives = false;
    return (name) =>
      (...args) => {
        hasSeenDerivatives ||= carriesDerivatives(args);
        const result = this.outcomes[calls++]?.();
        const givesNumbers = isObject(result) || /^(number|string)$/.test(typeof result);
        if (hasSeenDerivatives && givesNumbers)
          refuse(
            `the callback \`${name}\``,
            "Call a function of your own files instead, or apply stopGradient to what it is given.",
          );
        return result;
      };
  }
}
