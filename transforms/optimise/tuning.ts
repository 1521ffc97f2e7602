// No result may depend on the passes that only gain speed, so the tests also compile without them.
// The exception is at a kink, which is matched with others only within one function.
let isOn = true;

export const isTuning = (): boolean => isOn;

export function withoutTuning<T>(compile: () => T): T {
  isOn = false;
  try {
    return compile();
  } finally {
    isOn = true;
  }
}
