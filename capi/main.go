// Command capi is libcantle: the functions of include/cantle.h, built with -buildmode=c-shared.
//
// Each one starts in entry.c, which refuses a forked process, and continues in an exported
// Go function. That checks the arguments, turns C arrays into slices, and calls package session.
package main

// #include "bridge.h"
import "C"

func init() { C.restore_file_limit() }

func main() {}
