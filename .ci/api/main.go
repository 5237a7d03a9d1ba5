// Api fails if a program written against the release could not be built against this tree.
//
//	go run . ../..               compare a tree with the release's API, which is in release/
//	go run . -write CHECKOUT     record a checkout's API there, once it is released
//
// It is a module of its own, so that the product does not depend on apidiff.
package main

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"go/token"
	"go/types"
	"log"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

func main() {
	log.SetFlags(0)
	write := flag.Bool("write", false, "record the API, and compare nothing")
	if flag.Parse(); flag.NArg() != 1 {
		log.Fatal("usage: api [-write] TREE")
	}
	job := compare
	if *write {
		job = record
	}
	if err := job(flag.Arg(0), "release"); err != nil {
		log.Fatal(err)
	}
}

// load returns the packages of a tree that another module can import.
func load(tree string, files *token.FileSet, flags ...string) (*apidiff.Module, error) {
	all, err := packages.Load(&packages.Config{Dir: tree, Mode: packages.NeedName | packages.NeedFiles | packages.NeedModule}, "./...")
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, p := range all {
		if p.Name != "main" && len(p.GoFiles) > 0 && !slices.Contains(strings.Split(p.PkgPath, "/"), "internal") {
			paths = append(paths, p.PkgPath)
		}
	}
	if len(paths) == 0 {
		return nil, errors.New(tree + " has no public package")
	}
	public, err := packages.Load(&packages.Config{Dir: tree, Mode: packages.NeedName | packages.NeedTypes, Fset: files, BuildFlags: flags}, paths...)
	if err != nil {
		return nil, err
	}
	if packages.PrintErrors(public) > 0 {
		return nil, errors.New(tree + " does not build")
	}
	m := &apidiff.Module{Path: all[0].Module.Path}
	for _, p := range public {
		m.Packages = append(m.Packages, p.Types)
	}
	return m, nil
}

func record(tree, folder string) error {
	files := token.NewFileSet()
	m, err := load(tree, files, "-trimpath")
	if err != nil {
		return err
	}
	for _, p := range m.Packages {
		var data bytes.Buffer
		if err := gcexportdata.Write(&data, files, p); err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(folder, url.PathEscape(strings.TrimPrefix(p.Path(), m.Path+"/"))), data.Bytes(), 0o666); err != nil {
			return err
		}
	}
	return nil
}

func compare(tree, folder string) error {
	now, err := load(tree, token.NewFileSet())
	if err != nil {
		return err
	}
	files, err := os.ReadDir(folder)
	if err != nil || len(files) == 0 {
		return errors.Join(errors.New("the release's API is not in "+folder), err)
	}
	old, imports := &apidiff.Module{Path: now.Path}, map[string]*types.Package{}
	for _, file := range files {
		data, err := os.ReadFile(filepath.Join(folder, file.Name()))
		if err != nil {
			return err
		}
		path, err := url.PathUnescape(file.Name())
		if err != nil {
			return err
		}
		p, err := gcexportdata.Read(bytes.NewReader(data), token.NewFileSet(), imports, now.Path+"/"+path)
		if err != nil {
			return err
		}
		old.Packages = append(old.Packages, p)
	}
	old.Packages, now.Packages = rehome(old.Path, old.Packages), rehome(now.Path, now.Packages)
	var breaks strings.Builder
	if err := apidiff.ModuleChanges(old, now).TextIncompatible(&breaks, false); err != nil || breaks.Len() == 0 {
		return err
	}
	return fmt.Errorf("these changes break programs written against the release:\n%s", breaks.String())
}
