/** Says why a loop gets no lanes, as a clause that follows "because". */
export class NoLanes extends Error {}
