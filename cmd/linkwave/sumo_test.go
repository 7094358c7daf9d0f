package main

import (
	"os"
	"path/filepath"
	"testing"
)

func TestImportFollowsASUMOConfigurationIntoOtherFolders(t *testing.T) {
	root := t.TempDir()
	for name, text := range map[string]string{
		"runs/am.sumocfg": `<configuration><!-- <net-file value="old.net.xml"/> --><net-file value="../map/road.net.xml"/>
			<route-files value="demand\am.rou.xml"/><additional-files value="notes.txt"/></configuration>`,
		"runs/notes.txt":         "not XML",
		"runs/old.net.xml":       "<net/>",
		"map/road.net.xml":       `<net><edge id="road" from="a" to="b"><lane speed="10" length="100"/></edge></net>`,
		"runs/demand/am.rou.xml": `<routes><flow id="f" from="road" to="road" end="600" number="42"/></routes>`,
	} {
		path := filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	checkContains(t, succeed(t, "import", filepath.Join(root, "runs", "am.sumocfg"), "--json"), `"SUMO"`, "42", "missing_files")
	checkContains(t, succeed(t, "import", filepath.Join(root, "map", "road.net.xml"), "--json"), `"SUMO"`, "generated_demand")
}
