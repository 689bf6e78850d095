package main

// #include "bridge.h"
import "C"

import (
	"fmt"
	"unsafe"

	"cantle/capi/named"
	"cantle/capi/session"
	"cantle/distributed/comm"
)

//export goCommCreate
func goCommCreate(out *C.uintptr_t, table *C.const_table) C.int {
	return createWith(out, named.ForComm, func() (session.Object, error) {
		if err := checkStruct("table", table); err != nil {
			return nil, err
		}
		return session.NewComm(goTable(C.copy_table((*C.cantle_comm_table)(table))))
	})
}

//export goCommTest
func goCommTest(token unsafe.Pointer) C.int {
	return with(token, named.ForComm, writes, (*session.Comm).Test)
}

//export goSetComm
func goSetComm(token, commToken unsafe.Pointer) C.int {
	return guard(func() error {
		return hold(token, anyKind, writes, func(_ *handle, object session.Object) error {
			if commToken == nil {
				return session.Attach(object, nil)
			}
			return hold(commToken, named.ForComm, reads, func(_ *handle, c session.Object) error {
				return session.Attach(object, c.(*session.Comm))
			})
		})
	})
}

func returned(code C.int) error {
	if code != 0 {
		return fmt.Errorf("the callback returned %d", code)
	}
	return nil
}

// doubles is null for an empty slice, which may point past its array.
func doubles(values []float64) *C.double {
	if len(values) == 0 {
		return nil
	}
	return (*C.double)(&values[0])
}

func ints(values []int32) *C.int { return (*C.int)(&values[0]) }

// goTable wraps the host's callbacks. The values of cantle_op are those of comm.Op.
func goTable(host C.host_table) comm.Table {
	t, table := &host, comm.Table{Rank: int(host.rank), Size: int(host.ranks)}
	if t.allreduce != 0 {
		table.Allreduce = func(values []float64, op comm.Op) error {
			return returned(C.call_allreduce(t, doubles(values), C.int(len(values)), C.int(op)))
		}
	}
	if t.broadcast != 0 {
		table.Broadcast = func(values []float64, root int) error {
			return returned(C.call_broadcast(t, doubles(values), C.int(len(values)), C.int(root)))
		}
	}
	if t.allgatherv != 0 {
		table.Allgatherv = func(values []float64, counts, offsets []int32) error {
			return returned(C.call_allgatherv(t, doubles(values), ints(counts), ints(offsets)))
		}
	}
	if t.alltoallv != 0 {
		table.Alltoallv = func(send []float64, sendCounts, sendOffsets []int32, recv []float64, recvCounts, recvOffsets []int32) error {
			return returned(C.call_alltoallv(t, doubles(send), ints(sendCounts), ints(sendOffsets), doubles(recv), ints(recvCounts), ints(recvOffsets)))
		}
	}
	if t.reduce_scatter != 0 {
		table.ReduceScatter = func(send, recv []float64, counts []int32) error {
			return returned(C.call_reduce_scatter(t, doubles(send), doubles(recv), ints(counts)))
		}
	}
	if t.split != 0 {
		table.Split = func(color, key int) (comm.Table, error) {
			var group C.host_table
			err := returned(C.call_split(t, C.int(color), C.int(key), &group))
			return goTable(group), err
		}
	}
	if t.release != 0 {
		table.Free = func() error { return returned(C.call_release(t)) }
	}
	return table
}
