import { sweep } from "./sweep";

sweep("guide");
