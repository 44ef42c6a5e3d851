# The oldest C library that the package runs on, and the Python that it is built for.
c_stdlib: [sysroot]
c_stdlib_version: ["2.17"]
python: ["3.12"]
