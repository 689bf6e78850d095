package comm_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"cantle/core/model"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
)

func TestSelfTestPassesRightCallbacks(t *testing.T) { everyTable(t, (*comm.Comm).SelfTest) }

// spoilAllreduce lets spoil change each result, given the input.
func spoilAllreduce(spoil func(t *comm.Table, input, result []float64, op comm.Op)) func(*comm.Table) {
	return func(t *comm.Table) {
		right := t.Allreduce
		t.Allreduce = func(values []float64, op comm.Op) error {
			input := slices.Clone(values)
			err := right(values, op)
			spoil(t, input, values, op)
			return err
		}
	}
}

var mistakes = []struct {
	want string
	edit func(t *comm.Table)
}{
	{"allreduce or size is wrong", func(t *comm.Table) { t.Allreduce = func([]float64, comm.Op) error { return nil } }},
	{"allreduce or size is wrong", func(t *comm.Table) { t.Size += t.Rank / 3 }},
	{"allreduce or rank is wrong", func(t *comm.Table) { t.Rank = 0 }},
	{"allreduce (min) is wrong", func(t *comm.Table) {
		right := t.Allreduce
		t.Allreduce = func(values []float64, op comm.Op) error {
			return right(values, [...]comm.Op{comm.Sum, comm.Max, comm.Min}[op])
		}
	}},
	{"allreduce", spoilAllreduce(func(t *comm.Table, input, result []float64, _ comm.Op) {
		if t.Rank != 0 { // a reduce, where an allreduce is needed
			copy(result, input)
		}
	})},
	{"allreduce (sum) is wrong", spoilAllreduce(func(_ *comm.Table, _, result []float64, _ comm.Op) {
		for i, v := range result {
			result[i] = float64(float32(v))
		}
	})},
	{"the same bits", spoilAllreduce(func(t *comm.Table, _, result []float64, op comm.Op) {
		if t.Rank == 2 && op == comm.Sum && math.Mod(result[0], 0x1p-20) != 0 {
			result[0] = math.Nextafter(result[0], 0)
		}
	})},
	{"broadcast (from rank 3) is wrong", func(t *comm.Table) {
		right := t.Broadcast
		t.Broadcast = func(values []float64, _ int) error { return right(values, 0) }
	}},
	{"wrote element 3 of a buffer of 3", func(t *comm.Table) {
		right := t.Broadcast
		t.Broadcast = func(values []float64, root int) error {
			values[:len(values)+1][len(values)] = 0
			return right(values, root)
		}
	}},
	{"allgatherv is given on 3 of the 4 ranks", func(t *comm.Table) {
		if t.Rank == 2 {
			t.Allgatherv = nil
		}
	}},
	{"allgatherv is wrong", func(t *comm.Table) {
		right := t.Allgatherv
		t.Allgatherv = func(values []float64, counts, offsets []int32) error {
			return right(slices.Clone(values), counts, offsets)
		}
	}},
	{"alltoallv is wrong", func(t *comm.Table) {
		right := t.Alltoallv
		t.Alltoallv = func(send []float64, counts, offsets []int32, recv []float64, recvCounts, recvOffsets []int32) error {
			return right(send, counts, make([]int32, len(offsets)), recv, recvCounts, recvOffsets)
		}
	}},
	{"reduce_scatter is wrong: on rank 2", func(t *comm.Table) {
		allreduce := t.Allreduce
		t.ReduceScatter = func(send, recv []float64, _ []int32) error {
			defer copy(recv, send)
			return allreduce(send, comm.Sum)
		}
	}},
	{"rank 0 became rank 0 of 2 and should be 1 of 2", func(t *comm.Table) {
		right := t.Split
		t.Split = func(color, _ int) (comm.Table, error) { return right(color, 0) }
	}},
	{"split is wrong: in its result, allreduce", func(t *comm.Table) {
		right := t.Split
		t.Split = func(color, key int) (comm.Table, error) {
			part, err := right(color, key)
			part.Allreduce = t.Allreduce // the parent's context
			return part, err
		}
	}},
}

func TestSelfTestNamesTheMistake(t *testing.T) {
	for _, mistake := range mistakes {
		result := inprocess.Run(inprocess.Config{Ranks: 4, Edit: mistake.edit}, (*comm.Comm).SelfTest)
		if result.Fault != nil {
			t.Errorf("%s: %v", mistake.want, result.Fault)
		}
		for rank, outcome := range result.Ranks {
			if !errors.Is(outcome.Err, model.ErrInvalid) || !strings.Contains(outcome.Err.Error(), mistake.want) || outcome.Unfreed != 0 {
				t.Errorf("rank %d: got %v with %d not freed, want %q", rank, outcome.Err, outcome.Unfreed, mistake.want)
			}
		}
	}
}
