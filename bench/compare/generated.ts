import { loadGradient } from "../load.js";
import { uniform } from "./uniform.js";

export default uniform(async (file, args) => {
  const fGrad = await loadGradient(file);
  return () => {
    const { value, grad } = fGrad(...args);
    return { value, gradient: grad };
  };
});
