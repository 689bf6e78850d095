#!/usr/bin/env bash
# Provides a julia, or fails: CI must not skip the Julia tests. Runs in the repository's root.
set -euo pipefail

if ! command -v julia >/dev/null; then
    julia=$(../shared/tools/get-julia)
    mkdir -p build/tools
    ln -sf "$julia" build/tools/julia
    build/tools/julia --version
fi
