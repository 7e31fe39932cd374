#!/bin/sh
# Builds greeter.jar in the current folder, against Guava 32.1.3-jre. Needs a JDK and Maven.
set -e
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
(cd "$work" && mvn --batch-mode --quiet org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy \
  -Dartifact=com.google.guava:guava:32.1.3-jre -DoutputDirectory="$work")
javac -nowarn --release 8 -cp "$work/guava-32.1.3-jre.jar" -d "$work/classes" "$(dirname "$0")/Greeter.java"
jar cf greeter.jar -C "$work/classes" .
