import { loadPlain } from "../load.js";
import { uniform } from "./uniform.js";

export default uniform(async (file, args) => {
  const f = await loadPlain(file);
  return () => ({ value: f(...args) });
});
