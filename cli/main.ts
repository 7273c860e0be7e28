#!/usr/bin/env node
import { Command } from "commander";
import { addConsoleCommand } from "./console";

const program = new Command("pulumi-gluster").description("GlusterFS storage as code");
addConsoleCommand(program);
void program.parseAsync();
