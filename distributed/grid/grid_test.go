package grid

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"cantle/core/model"
	"cantle/distributed/comm"
	"cantle/distributed/comm/inprocess"
)

func TestCyclicMatchesDealingByHand(t *testing.T) {
	for _, c := range []Cyclic{{1, 1, 0}, {1, 3, 0}, {2, 2, 0}, {3, 4, 2}, {7, 5, 4}, {1 << 62, 3, 1}} {
		held, part := make([]int, c.Parts+1), c.First
		for i := range 100 {
			for p, count := range held {
				if got := c.Count(p, i); got != count {
					t.Fatalf("%+v: part %d holds %d below %d, want %d", c, p, got, i, count)
				}
			}
			if c.Owner(i) != part || c.Local(i) != held[part] || c.Global(part, held[part]) != i {
				t.Fatalf("%+v: index %d is not number %d of part %d", c, i, held[part], part)
			}
			if held[part]++; (i+1)%c.Block == 0 {
				part = (part + 1) % c.Parts
			}
		}
	}
}

func TestShapesAndCommunicators(t *testing.T) {
	for _, test := range []struct {
		config  inprocess.Config
		options Options
		want    [][]int // the ranks, row by row
	}{
		{inprocess.Config{Ranks: 1}, Options{}, [][]int{{0}}},
		{inprocess.Config{Ranks: 3}, Options{}, [][]int{{0}, {1}, {2}}},
		{inprocess.Config{Ranks: 6}, Options{}, [][]int{{0, 1}, {2, 3}, {4, 5}}},
		{inprocess.Config{Ranks: 6}, Options{Cols: 3, ColumnMajor: true}, [][]int{{0, 2, 4}, {1, 3, 5}}},
		{inprocess.Config{Ranks: 7}, Options{Ranks: 4}, [][]int{{0, 1}, {2, 3}}},
		{inprocess.Config{Ranks: 7}, Options{Rows: 1, Cols: 3}, [][]int{{0, 1, 2}}},
		{inprocess.Config{Ranks: 4, AllreduceOnly: true}, Options{}, [][]int{{0, 1, 2, 3}}},
	} {
		result := inprocess.Run(test.config, func(c *comm.Comm) error {
			g, err := New(c, test.options)
			if err != nil {
				return err
			}
			defer g.Free()
			if g.Rows != len(test.want) || g.Cols != len(test.want[0]) {
				return fmt.Errorf("the grid is %d × %d", g.Rows, g.Cols)
			}
			if !g.Holds(c.Rank()) {
				return nil
			}
			row, col := g.Position(c.Rank())
			inRow, inCol := g.InRow.AllgatherInt(c.Rank()), g.InCol.AllgatherInt(c.Rank())
			if !slices.Equal(inRow, test.want[row]) || g.Rank(row, col) != c.Rank() ||
				!slices.EqualFunc(inCol, test.want, func(rank int, ranks []int) bool { return rank == ranks[col] }) {
				return fmt.Errorf("at (%d, %d), with the row %v and the column %v", row, col, inRow, inCol)
			}
			return nil
		})
		if result.Err() != nil || result.Ranks[0].Unfreed != 0 {
			t.Errorf("%+v: error %v, %d not freed", test, result.Err(), result.Ranks[0].Unfreed)
		}
	}
}

// The example is figure 1 of Lubin et al. (2012): order 10 in blocks of 2, on a 2 × 2 grid.
func TestLayout(t *testing.T) {
	err := inprocess.Run(inprocess.Config{Ranks: 5}, func(c *comm.Comm) error {
		g, _ := New(c, Options{Ranks: 4})
		l, err := g.Layout(10, Storage{RowBlock: 2, ColBlock: 2})
		rows, cols := l.LocalSize()
		rank, row, col := l.Locate(5, 7)
		if [2]int{rows, cols} != [][2]int{{6, 6}, {6, 4}, {4, 6}, {4, 4}, {0, 0}}[c.Rank()] || [3]int{rank, row, col} != [3]int{1, 3, 3} {
			return fmt.Errorf("a %d × %d array; (5, 7) is (%d, %d) of rank %d", rows, cols, row, col, rank)
		}
		if i, j := l.Global(3, 3); c.Rank() == 1 && (i != 5 || j != 7) {
			return fmt.Errorf("(3, 3) is (%d, %d)", i, j)
		}
		return err
	}).Err()
	if err != nil {
		t.Error(err)
	}
}

func TestOneRankWithBadArgumentsFailsAll(t *testing.T) {
	for want, bad := range map[string]struct {
		options Options
		order   int
		storage Storage
	}{
		"must not be negative":                    {options: Options{Rows: -1}},
		"does not fit the communicator's 4 ranks": {options: Options{Rows: 3, Cols: 2}},
		"4 ranks do not make a grid of 3 rows":    {options: Options{Rows: 3}},
		"needs the communicator's split":          {options: Options{Rows: 2}},
		"grid columns must be the same":           {options: Options{Ranks: 3}},
		"order must be the same":                  {order: 5},
		"order is -1":                             {order: -1},
		"column block is -2":                      {storage: Storage{ColBlock: -2}},
		"first grid row is 1":                     {storage: Storage{FirstRow: 1}},
	} {
		result := inprocess.Run(inprocess.Config{Ranks: 4, AllreduceOnly: true}, func(c *comm.Comm) error {
			own := bad
			if c.Rank() != 2 {
				own.options, own.order, own.storage = Options{}, 0, Storage{}
			}
			g, err := New(c, own.options)
			if err == nil {
				_, err = g.Layout(own.order, own.storage)
			}
			return err
		})
		for _, rank := range result.Ranks {
			if !errors.Is(rank.Err, model.ErrInvalid) || !strings.Contains(rank.Err.Error(), want) {
				t.Errorf("got %v, want %q", rank.Err, want)
			}
		}
	}
}
