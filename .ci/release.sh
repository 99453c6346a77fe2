# Sourced by the scripts that use the release which every later one must stay compatible with.

# Usage: unpack_release FOLDER [PATH...], from the repository's root, whose history must be whole.
unpack_release() {
    mkdir -p "$1"
    git archive 6bba3d8efea6f40ee17adce1852403d548d9cc50 "${@:2}" | tar -x -C "$1"
}
