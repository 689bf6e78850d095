package task

import "golang.org/x/sys/unix"

// yield offers the processor to another thread that is waiting for it.
func yield() { unix.RawSyscallNoError(unix.SYS_SCHED_YIELD, 0, 0, 0) }
