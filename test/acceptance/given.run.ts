import { givenConsole } from "./given-console";
import { judge } from "./judge";

judge(givenConsole(process.env));
