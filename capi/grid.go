package main

// #include "bridge.h"
import "C"

import (
	"cmp"
	"fmt"
	"unsafe"

	"cantle/capi/named"
	"cantle/capi/session"
	"cantle/core/linalg/dense"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/distributed/grid"
)

func layoutInput(l *C.cantle_layout) (options grid.Options, storage grid.Storage, err error) {
	if err = checkStruct("layout", l); err != nil {
		return options, storage, err
	}
	read := func(name string, value C.int64_t) int {
		n, fieldErr := order("layout."+name, value)
		err = cmp.Or(err, fieldErr)
		return n
	}
	options = grid.Options{Ranks: read("ranks", l.ranks), Rows: read("grid_rows", l.grid_rows),
		Cols: read("grid_columns", l.grid_columns), ColumnMajor: l.column_major != 0}
	storage = grid.Storage{RowBlock: read("row_block", l.row_block), ColBlock: read("column_block", l.column_block),
		FirstRow: read("first_row", l.first_row), FirstCol: read("first_column", l.first_column)}
	return options, storage, err
}

//export goSaddleArrange
func goSaddleArrange(token unsafe.Pointer, size C.int64_t, out *C.cantle_layout) C.int {
	return with(token, named.ForSaddle, writes, func(s *session.Saddle) error {
		n, orderErr := order("order", size)
		options, storage, layoutErr := layoutInput(out)
		if err := s.Arrange(cmp.Or(orderErr, layoutErr), n, options, storage); err != nil {
			return err
		}
		l, err := s.Layout()
		rows, cols := l.LocalSize()
		out.ranks, out.grid_rows, out.grid_columns = C.int64_t(l.Grid.Rows*l.Grid.Cols), C.int64_t(l.Grid.Rows), C.int64_t(l.Grid.Cols)
		out.row_block, out.column_block = C.int64_t(l.Rows.Block), C.int64_t(l.Cols.Block)
		out.local_rows, out.local_columns = C.int64_t(rows), C.int64_t(cols)
		return err
	})
}

func withLayout(token unsafe.Pointer, body func(grid.Layout) error) C.int {
	return with(token, named.ForSaddle, reads, func(s *session.Saddle) error {
		layout, err := s.Layout()
		if err != nil {
			return err
		}
		return body(layout)
	})
}

//export goSaddleGetIndices
func goSaddleGetIndices(token unsafe.Pointer, rows *C.int64_t, rowsLength C.int64_t, columns *C.int64_t, columnsLength C.int64_t) C.int {
	return withLayout(token, func(l grid.Layout) error {
		m, n := l.LocalSize()
		is, rowsErr := output[int]("rows", rows, rowsLength, m)
		js, columnsErr := output[int]("columns", columns, columnsLength, n)
		if err := cmp.Or(rowsErr, columnsErr); err != nil {
			return err
		}
		for k := range is {
			is[k], _ = l.Global(k, 0)
		}
		for k := range js {
			_, js[k] = l.Global(0, k)
		}
		return nil
	})
}

//export goSaddleLocate
func goSaddleLocate(token unsafe.Pointer, row, column C.int64_t, rank *C.int, localRow, localColumn *C.int64_t) C.int {
	return withLayout(token, func(l grid.Layout) error {
		if min(row, column) < 0 || int(max(row, column)) >= l.Order {
			return model.Invalid("(%d, %d) is outside K, whose order is %d", row, column, l.Order)
		}
		if rank == nil || localRow == nil || localColumn == nil {
			return isNull("rank, local_row or local_column")
		}
		owner, i, j := l.Locate(int(row), int(column))
		*rank, *localRow, *localColumn = C.int(owner), C.int64_t(i), C.int64_t(j)
		return nil
	})
}

//export goSaddleAddLower
func goSaddleAddLower(token unsafe.Pointer, cn C.int64_t, callback C.cantle_panel_callback, context C.uintptr_t, ck *C.double, ldk C.int64_t) C.int {
	return with(token, named.ForSaddle, writes, func(s *session.Saddle) error {
		var rows, cols int
		if layout, err := s.Layout(); err == nil {
			rows, cols = layout.LocalSize()
		}
		n, nErr := order("n", cn)
		k, kErr := denseMatrix("K", ck, rows, cols, ldk)
		return s.AddLower(cmp.Or(nErr, kErr), n, k, func(lo, hi int, panel dense.Matrix) error {
			if callback == nil {
				return nil
			}
			if code := C.call_panel(callback, context, C.int64_t(lo), C.int64_t(hi-lo), doubles(panel.Data), C.int64_t(panel.Stride)); code != 0 {
				return fmt.Errorf("%w: the panel callback returned %d", task.ErrInterrupted, code)
			}
			return nil
		})
	})
}
