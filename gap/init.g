# Level 1 shows the program's log.
DeclareInfoClass("InfoThintri");

# All that is not for users.
BindGlobal("THINTRI", rec());
