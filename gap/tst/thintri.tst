gap> LoadPackage("thintri");
true

# Free groups, names that the program could not take, and no generators at all.
gap> F := FreeGroup("x y", "X");; H := Subgroup(F, [F.1^2, F.2]);;
gap> [ThintriIsHyperbolic(F), ThintriSize(F), ThintriDelta(F), ThintriIndex(H), ThintriIsFree(H)];
[ true, infinity, 0, infinity, true ]
gap> ThintriReduce(F, [One(F), F.2^-1 * F.1]) = [One(F), F.2^-1 * F.1];
true
gap> GeneratorsOfGroup(ThintriIntersection(H, Subgroup(F, [F.1^3]))) = [F.1^6];
true
gap> [ThintriContains(TrivialSubgroup(F), F.1), ThintriContains(TrivialSubgroup(F), One(F)), ThintriIndex(F)];
[ false, true, 1 ]
gap> ThintriSize(FreeGroup(0));
1

# A finite group, against GAP's own answers.
gap> F := FreeGroup(2);; G := F / [F.1^2, F.2^3, (F.1 * F.2)^7, Comm(F.1, F.2)^4, One(F)];;
gap> ThintriSize(G);
168
gap> words := List([1 .. 12], i -> (G.1 * G.2)^i * (G.1 / G.2)^QuoInt(i, 2));;
gap> ThintriOrder(G, words) = List(words, Order) and ThintriReduce(G, words) = words;
true
gap> ForAll(words, u -> ThintriIsConjugate(G, u, words[1]) = IsConjugate(G, u, words[1]));
true
gap> ForAll(words, u -> ThintriCentralizer(G, u) = Centralizer(G, u));
true
gap> H := Subgroup(G, [G.1, G.2^(G.1 * G.2 * G.1)]);;
gap> [ThintriIndex(H), Size(ThintriPresentation(H))] = [Index(G, H), Size(H)];
true
gap> Length(Set(ThintriRightTransversal(H), g -> RightCoset(H, g))) = Index(G, H);
true

# A group with no structure. A limit is an error, or gives `fail` if it is to be silent.
gap> G := F / [F.1^F.2 / F.1^2];;
gap> [ThintriSize(G), ThintriIsHyperbolic(G), ThintriDelta(G), ThintriIndex(Subgroup(G, [G.1, G.2^5]))];
[ infinity, false, infinity, 5 ]
gap> ThintriReduce(G, G.1 : timeLimit := "200ms", silent);
fail
gap> ThintriReduce(G, G.1 : timeLimit := "200ms");
Error, thintri has stopped: the time limit was reached
Type 'return;' to go on with the work so far, under the same limits.
gap> ThintriContains(Subgroup(G, [G.1]), G.2 : timeLimit := 1, silent);
fail
gap> ThintriIndex(Subgroup(G, [G.1]) : timeLimit := 1);
infinity

# A long word, and a folder that is replaced.
gap> K := F / [F.1^2, F.2^3, (F.1 * F.2)^7];; long := Comm(K.1, K.2)^20000;;
gap> ThintriContains(Subgroup(K, [Comm(K.1, K.2)]), long * K.2);
false
gap> Length(GeneratorsOfGroup(ThintriCentralizer(K, (K.1 * K.2)^35001))) > 0;
true
gap> place := DirectoryTemporary();; level := InfoLevel(InfoWarning);; SetInfoLevel(InfoWarning, 0);
gap> ThintriIsHyperbolic(K : workDir := place) and IsExistingFile(Filename(place, "proof.txt"));
true
gap> RemoveDirectoryRecursively(ShallowCopy(Filename(place, "")));;
gap> ThintriSize(F / [F.1^2, F.2^3, (F.1 * F.2)^3] : workDir := place);
12
gap> ThintriOrder(K, K.1 * K.2);
7
gap> ThintriOrder(K, K.1 * K.2 : workDir := 7);
Error, the option workDir must be the name of a folder, or a Directory
gap> ResetOptionsStack(); SetInfoLevel(InfoWarning, level);

# Errors.
gap> ThintriIsConjugate(G, G.1, G.2);
Error, thintri has failed
error: the group is proved not hyperbolic, and conjugacy, torsion, ends and the boundary are found only for hyperbolic groups
gap> ThintriReduce(G, F.1);
Error, f1 is not an element of the group
gap> ThintriSize(SymmetricGroup(3));
Error, <G> must be a finitely presented group; IsomorphismFpGroup gives one
gap> ThintriIndex(SymmetricGroup(3));
Error, <H> must be a subgroup of a finitely presented group
gap> ThintriIntersection(G, F);
Error, <H> and <K> must be subgroups of the same group
