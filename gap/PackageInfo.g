SetPackageInfo(rec(
  PackageName := "thintri",
  Subtitle := "Hyperbolicity, conjugacy and subgroups of finitely presented groups, by the program thintri",
  Version := "0.4.0",
  Date := "02/01/2027",
  License := "MIT OR Apache-2.0",
  Status := "other",
  AbstractHTML := "It passes a finitely presented group to thintri, and gives the proved answers as GAP values.",
  # GAP complains at loading unless there are addresses. The package comes with thintri's source and has none, and nothing
  # can be at a name that ends in `.invalid`.
  PackageWWWHome := "https://thintri.invalid/",
  README_URL := ~.PackageWWWHome,
  PackageInfoURL := ~.PackageWWWHome,
  ArchiveURL := ~.PackageWWWHome,
  ArchiveFormats := ".tar.gz",
  PackageDoc := [],
  Dependencies := rec(GAP := ">= 4.11", NeededOtherPackages := [], SuggestedOtherPackages := []),
  AvailabilityTest := ReturnTrue,
  BannerString := "",
  TestFile := "tst/thintri.tst",
));
