ReadPackage("thintri", "lib/json.g");
ReadPackage("thintri", "lib/words.g");
ReadPackage("thintri", "lib/program.g");
ReadPackage("thintri", "lib/groups.g");
ReadPackage("thintri", "lib/subgroups.g");
