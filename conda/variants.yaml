# As conda-forge builds GNU Radio 3.10.12. A newer compiler would ask for a newer libstdc++.
c_compiler_version: ["14"]
cxx_compiler_version: ["14"]
c_stdlib: [sysroot]
c_stdlib_version: ["2.17"]
