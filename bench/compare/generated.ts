import { generatedFor } from "./uniform.js";

export default generatedFor("ad");
