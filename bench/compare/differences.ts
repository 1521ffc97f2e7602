// Forward differences: one more call of the function for each input.
import { loadPlain } from "../load.js";
import { listsIn } from "./lists.js";
import { uniform } from "./uniform.js";

const STEP = 1e-6;

export default uniform(async (file, args) => {
  const f = await loadPlain(file);
  const lists = listsIn(args[0]);
  return () => {
    const value = f(...args);
    const gradient = lists.map((list) =>
      list.map((entry, k) => {
        list[k] = entry + STEP;
        const slope = (f(...args) - value) / STEP;
        list[k] = entry;
        return slope;
      }),
    );
    return { value, gradient };
  };
});
