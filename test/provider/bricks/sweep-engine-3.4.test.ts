import { sweep } from "./sweep";

sweep("engine-3.4");
