<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.ellzero</groupId>
    <artifactId>ellzero</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>flink-job</artifactId>
  <description>The operators, the DataStream API, Kafka and file input, and the job jar.</description>

  <dependencies>
    <dependency>
      <groupId>dev.ellzero</groupId>
      <artifactId>sketch</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.ellzero</groupId>
      <artifactId>schemas</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.ellzero</groupId>
      <artifactId>formats</artifactId>
    </dependency>
    <dependency>
      <groupId>org.apache.flink</groupId>
      <artifactId>flink-connector-kafka</artifactId>
    </dependency>
    <dependency>
      <groupId>org.apache.kafka</groupId>
      <artifactId>kafka-clients</artifactId>
    </dependency>
    <!-- kafka-clients needs it for OAuth logins, and does not declare it. -->
    <dependency>
      <groupId>org.bitbucket.b_c</groupId>
      <artifactId>jose4j</artifactId>
      <version>0.9.6</version>
      <scope>runtime</scope>
    </dependency>
    <dependency>
      <groupId>info.picocli</groupId>
      <artifactId>picocli</artifactId>
    </dependency>
    <dependency>
      <groupId>org.apache.flink</groupId>
      <artifactId>flink-streaming-java</artifactId>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>org.apache.flink</groupId>
      <artifactId>flink-clients</artifactId>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>org.apache.flink</groupId>
      <artifactId>flink-connector-base</artifactId>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-api</artifactId>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>net.jqwik</groupId>
      <artifactId>jqwik</artifactId>
      <scope>test</scope>
    </dependency>
    <!-- Flink's operator harnesses. -->
    <dependency>
      <groupId>org.apache.flink</groupId>
      <artifactId>flink-runtime</artifactId>
      <version>${flink.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.apache.flink</groupId>
      <artifactId>flink-core</artifactId>
      <version>${flink.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.apache.flink</groupId>
      <artifactId>flink-test-utils-junit</artifactId>
      <version>${flink.version}</version>
      <scope>test</scope>
      <exclusions>
        <exclusion>
          <groupId>*</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <!-- The jar for `flink run`, beside the plain one that other projects depend on. -->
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
              <shadedArtifactAttached>true</shadedArtifactAttached>
              <shadedClassifierName>job</shadedClassifierName>
              <createDependencyReducedPom>false</createDependencyReducedPom>
              <!-- A cluster may have other versions of these on its own class path. -->
              <relocations>
                <!-- Flink takes org.apache.flink from the cluster's lib/ first. Savepoints name
                     none of the connector's classes. kafka-clients must keep its names, since JAAS
                     configs and login jars use them, and Flink takes it from this jar first. -->
                <relocation>
                  <pattern>org.apache.flink.connector.kafka.</pattern>
                  <shadedPattern>dev.ellzero.shaded.org.apache.flink.connector.kafka.</shadedPattern>
                </relocation>
                <relocation>
                  <pattern>org.apache.flink.streaming.connectors.kafka.</pattern>
                  <shadedPattern>dev.ellzero.shaded.org.apache.flink.streaming.connectors.kafka.</shadedPattern>
                </relocation>
                <relocation>
                  <pattern>com.google.protobuf.</pattern>
                  <shadedPattern>dev.ellzero.shaded.com.google.protobuf.</shadedPattern>
                </relocation>
                <relocation>
                  <pattern>com.squareup.wire.</pattern>
                  <shadedPattern>dev.ellzero.shaded.com.squareup.wire.</shadedPattern>
                </relocation>
                <relocation>
                  <pattern>okio.</pattern>
                  <shadedPattern>dev.ellzero.shaded.okio.</shadedPattern>
                </relocation>
                <relocation>
                  <pattern>kotlin.</pattern>
                  <shadedPattern>dev.ellzero.shaded.kotlin.</shadedPattern>
                </relocation>
                <relocation>
                  <pattern>org.apache.parquet.</pattern>
                  <shadedPattern>dev.ellzero.shaded.org.apache.parquet.</shadedPattern>
                </relocation>
                <relocation>
                  <pattern>shaded.parquet.</pattern>
                  <shadedPattern>dev.ellzero.shaded.parquet.</shadedPattern>
                </relocation>
              </relocations>
              <filters>
                <filter>
                  <artifact>*:*</artifact>
                  <excludes>
                    <exclude>**/module-info.class</exclude>
                    <exclude>META-INF/MANIFEST.MF</exclude>
                    <exclude>META-INF/DEPENDENCIES</exclude>
                    <exclude>META-INF/*.SF</exclude>
                    <exclude>META-INF/*.DSA</exclude>
                    <exclude>META-INF/*.RSA</exclude>
                    <!-- protobuf-java and Wire each have these; imports use compiled descriptors. -->
                    <exclude>google/protobuf/*.proto</exclude>
                  </excludes>
                </filter>
                <!-- The job uses neither the connector's tables nor its JSON deserializer. -->
                <filter>
                  <artifact>org.apache.flink:flink-connector-kafka</artifact>
                  <excludes>
                    <exclude>META-INF/services/**</exclude>
                    <exclude>org/apache/flink/streaming/util/**</exclude>
                  </excludes>
                </filter>
              </filters>
              <transformers>
                <transformer implementation="org.apache.maven.plugins.shade.resource.ServicesResourceTransformer"/>
                <transformer implementation="org.apache.maven.plugins.shade.resource.ApacheNoticeResourceTransformer">
                  <addHeader>false</addHeader>
                </transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.ManifestResourceTransformer">
                  <mainClass>dev.ellzero.flink.JobMain</mainClass>
                  <manifestEntries>
                    <Multi-Release>true</Multi-Release>
                  </manifestEntries>
                </transformer>
              </transformers>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
