<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.ellzero</groupId>
    <artifactId>ellzero</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>client</artifactId>
  <description>Kafka interceptors that send sketches of what a client produces or consumes.</description>

  <dependencies>
    <dependency>
      <groupId>dev.ellzero</groupId>
      <artifactId>sketch</artifactId>
    </dependency>
    <!-- The application has both: kafka-clients needs SLF4J. -->
    <dependency>
      <groupId>org.apache.kafka</groupId>
      <artifactId>kafka-clients</artifactId>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-api</artifactId>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>dev.ellzero</groupId>
      <artifactId>schemas</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <!-- ellzero-client.jar, beside the plain jar that other modules depend on. -->
      <plugin>
        <artifactId>maven-shade-plugin</artifactId>
        <executions>
          <execution>
            <phase>package</phase>
            <goals>
              <goal>shade</goal>
            </goals>
            <configuration>
              <skip>${skipDistribution}</skip>
              <outputFile>${project.build.directory}/ellzero-client.jar</outputFile>
              <createDependencyReducedPom>false</createDependencyReducedPom>
              <artifactSet>
                <includes>
                  <include>dev.ellzero:sketch</include>
                  <include>com.dynatrace.hash4j:hash4j</include>
                </includes>
              </artifactSet>
              <relocations>
                <relocation>
                  <pattern>dev.ellzero.sketch</pattern>
                  <shadedPattern>dev.ellzero.client.shaded.sketch</shadedPattern>
                </relocation>
                <relocation>
                  <pattern>com.dynatrace.hash4j</pattern>
                  <shadedPattern>dev.ellzero.client.shaded.hash4j</shadedPattern>
                </relocation>
              </relocations>
              <filters>
                <filter>
                  <artifact>*:*</artifact>
                  <excludes>
                    <exclude>module-info.class</exclude>
                    <exclude>META-INF/**</exclude>
                  </excludes>
                </filter>
              </filters>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
